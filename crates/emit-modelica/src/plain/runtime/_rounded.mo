function _rounded "A time to the picosecond, so that the errors of sums do not add up"
  input Real t;
  output Real result;
algorithm
  result := if t < 1000 then floor(t * 1e12 + 0.5) / 1e12 else t;
end _rounded;
