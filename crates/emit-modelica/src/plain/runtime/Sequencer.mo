model Sequencer "Makes one transition per round, for as long as one is possible"
  extends Rounds(burst = 5);
  parameter Real step(unit = "s") = 0 "Guards are tested once per step; with 0, whenever they change";
  input Boolean possible "A transition is possible";
  input Boolean urgent "No time may pass";
  input Boolean expired "Time has broken an invariant";
  input Boolean switching "An equation changes its case, which may stop a value at its bound or put it there";
  Boolean testing = planning or step <= 0 and not acting "The guards count";
  Boolean inInstant = pre(awake) "From one event iteration before the first round, in which thresholds look around";
  Boolean settled = testing and not possible "Nothing is left to do at this instant";
protected
  Boolean starting(start = false, fixed = true) "The event iteration before a round";
  Integer samples(start = 0, fixed = true);
  discrete Real sampleAt(start = 0, fixed = true);
  Boolean sampling = time >= pre(sampleAt);
  Boolean wanted = if step > 0 then sampling else possible or urgent;
  Boolean awake(start = false, fixed = true) = wanted or switching or planning or acting;
  Boolean deadlock(start = false, fixed = true) =
    pre(deadlock) or not possible and (urgent and planning or expired and testing);
equation
  starting = inInstant and wanted and not deadlock and allowed and not planning and not acting;
  planning = pre(starting);
  when planning then
    samples = if possible then pre(samples) else pre(samples) + 1;
    sampleAt = if possible then pre(sampleAt) else (pre(samples) + 1) * step;
  end when;
  when pre(deadlock) then
    terminate("Deadlock: no transition is possible, and no time may pass.");
  end when;
end Sequencer;
