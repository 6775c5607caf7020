function _isDue "Whether a time has come. An operator would have a hysteresis in some tools"
  input Real now;
  input Real due;
  output Boolean result;
algorithm
  result := now >= due - 1e-9;
end _isDue;
