model Sequencer "Makes one transition per round, for as long as one is possible"
  extends Rounds;
  parameter Real step(unit = "s") = 0 "Guards are tested once per step; with 0, whenever they change";
  input Boolean possible "A transition is possible";
  input Boolean urgent "No time may pass";
protected
  Integer samples(start = 0, fixed = true);
  discrete Real sampleAt(start = 0, fixed = true);
  Boolean deadlock(start = false, fixed = true);
equation
  due = time >= pre(sampleAt) and (step > 0 or possible or urgent);
  when planning then
    samples = if possible then pre(samples) else pre(samples) + 1;
    sampleAt = if possible then pre(sampleAt) else (pre(samples) + 1) * step;
    deadlock = urgent and not possible;
  end when;
  when pre(deadlock) then
    terminate("Deadlock: no transition is possible, and no time may pass.");
  end when;
end Sequencer;
