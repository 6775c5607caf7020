partial model Rounds "Divides the work of one instant into rounds of three event iterations: start, plan and act"
  parameter Integer limit = 400 "The run ends when an instant has not settled after this many rounds";
  parameter Integer burst = 5 "Rounds between two pauses, since tools limit the iterations of one event";
  parameter Real pause = 1e-13 "Relative to the time, and at least this many seconds";
  Boolean planning = pre(stage) == 1;
  Boolean acting = pre(stage) == 2;
  Boolean paused(start = false, fixed = true) = sincePause < 0;
protected
  Boolean due;
  Integer stage(start = 0, fixed = true);
  Integer rounds(start = 0, fixed = true);
  discrete Real latest(start = 0, fixed = true);
  discrete Real resume(start = -1, fixed = true);
  Real sincePause = (time - pre(resume)) / pause "In these units, the hysteresis of a relation cannot hide a pause";
equation
  stage = if pre(stage) == 1 then 2 elseif pre(stage) == 0 and due and not paused and pre(rounds) < limit then 1 else 0;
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
