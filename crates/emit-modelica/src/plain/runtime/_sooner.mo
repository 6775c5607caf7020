function _sooner "The earlier of two times, where `candidate` counts only if it is still to come"
  input Real now;
  input Real earliest;
  input Real candidate;
  output Real result;
algorithm
  result := if candidate > now + tolerance then min(earliest, candidate) else earliest;
end _sooner;
