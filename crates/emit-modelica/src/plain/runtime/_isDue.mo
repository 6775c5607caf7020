function _isDue "Whether a time has come. An operator would have a hysteresis in OpenModelica 1.26"
  input Real now;
  input Real due;
  output Boolean result;
algorithm
  result := now >= due - tolerance;
end _isDue;
