function _rounded "A time to the picosecond, so that the errors of sums do not add up"
  input Real t;
  output Real result;
algorithm
  result := floor(t) + floor((t - floor(t)) * 1e12 + 0.5) / 1e12;
end _rounded;
