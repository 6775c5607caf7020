partial model Rounds "Divides the work of one instant into rounds, in which one event iteration plans and the next acts"
  parameter Integer limit = 400 "The run ends when an instant has not settled after this many rounds";
  parameter Integer burst "Rounds between two pauses, since OpenModelica 1.26 allows an event 20 iterations";
  parameter Real pause = 1e-13 "Relative to the time, and at least this many seconds";
  Boolean planning(start = false, fixed = true);
  Boolean acting = pre(planning);
  Boolean paused(start = false, fixed = true) = sincePause < 0;
protected
  Boolean allowed = not paused and pre(rounds) < limit "Another round may begin";
  Integer rounds(start = 0, fixed = true);
  discrete Real latest(start = 0, fixed = true);
  discrete Real resume(start = -1, fixed = true);
  Real sincePause = (time - pre(resume)) / pause "In these units, the hysteresis of OpenModelica 1.26 hides no pause";
equation
  when planning then
    rounds = if time > pre(latest) + 1e-8 * max(10, time) then 1 else pre(rounds) + 1;
    latest = time;
  end when;
  when acting then
    resume = if mod(pre(rounds), burst) == 0 then time + pause * max(1, time) else pre(resume);
  end when;
  when pre(rounds) >= limit then
    terminate("The model does not settle: transitions keep firing while no time passes. If they would end, raise scheduler.limit.");
  end when;
end Rounds;
