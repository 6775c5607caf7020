function _margin "The tolerance for two reals. It grows with their size and with the time, as the errors of rounding do"
  input Real left;
  input Real right;
  input Real nominal;
  input Real now;
  output Real margin;
algorithm
  margin := tolerance * max(nominal * max(1, now / 10), max(abs(left), abs(right)) / 100);
end _margin;
