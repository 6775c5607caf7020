model Buffer "Holds delivered messages until transitions take them, the oldest first"
  outer Scheduler scheduler;
  parameter Integer capacity(min = 0);
  parameter Boolean dropsOldest = false "Otherwise a full buffer drops the new message";
  input Real arrival;
  input Real message[WIDTH];
  input Real taken "How many messages the component has consumed";
  Real oldest[WIDTH] "Of type 0 while the buffer is empty";
  Boolean overflowed(start = false, fixed = true);
protected
  discrete Real messages[capacity + 1, WIDTH](each start = 0, each fixed = true) "The newest comes first";
  Integer kept(start = 0, fixed = true);
  Integer held = pre(kept) - integer(taken);
equation
  when scheduler.delivering then
    overflowed = pre(overflowed) or arrival <= scheduler.now + 1e-9 and held == capacity;
    kept = pre(kept) + (if arrival <= scheduler.now + 1e-9 and held < capacity then 1 else 0);
    messages =
      if arrival <= scheduler.now + 1e-9 and (held < capacity or dropsOldest) then cat(1, {message}, pre(messages[1:capacity, :]))
      else pre(messages);
  end when;
  oldest = if held > 0 then pre(messages[max(1, min(held, capacity)), :]) else zeros(WIDTH);
end Buffer;
