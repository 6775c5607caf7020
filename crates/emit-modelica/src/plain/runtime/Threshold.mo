block Threshold "Compares two reals that change with time. While neither less nor greater holds, they are equal"
  outer Sequencer scheduler;
  parameter Real width = 8 "How many tolerances they must part to stop being equal";
  parameter Real nominal = 1 "Scales the tolerance for a small bound";
  input Real left;
  input Real right;
  output Boolean less(start = false, fixed = true);
  output Boolean greater(start = false, fixed = true);
  output Boolean changing = less <> pre(less) or greater <> pre(greater);
protected
  Real gap = (left - right) / _margin(left, right, nominal, time) "In tolerances, of which a hysteresis is a tiny part";
  Boolean equal = not (less or greater);
  Boolean resuming = pre(scheduler.paused) and not scheduler.paused;
  discrete Real missed(start = 0, fixed = true) "How far apart they were when they counted as equal";
  // They meet just after the crossing, so that no error adds up and nothing fires at the end time.
  // What is near at an instant meets there too.
  Real ahead = if scheduler.inInstant then 1 else -3e-5;
  // A solver finds a crossing a little late, so it has not been jumped over.
  Real behind = if scheduler.inInstant then 1 else 1000;
  Real around = pre(missed) + (if pre(scheduler.paused) then 1000 elseif scheduler.inInstant then 1 else width);
equation
  less = gap < -(if pre(less) then ahead elseif pre(greater) then behind else around);
  greater = gap > (if pre(greater) then ahead elseif pre(less) then behind else around);
  when {equal, resuming} then
    missed = abs(gap);
  end when;
end Threshold;
