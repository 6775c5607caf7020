function _side "-1, 0 or 1 as left is below, at or above right, for a value that is needed at one instant only"
  input Real left;
  input Real right;
  input Real nominal;
  input Real now;
  output Integer side;
algorithm
  side := if abs(left - right) <= _margin(left, right, nominal, now) then 0 elseif left < right then -1 else 1;
end _side;
