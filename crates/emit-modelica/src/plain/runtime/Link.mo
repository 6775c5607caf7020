partial model Link "Carries messages one way, in order"
  extends Queue;
  parameter Real latency(unit = "s") = 0;
  parameter Boolean isDelayed = latency > 0 "Otherwise all messages are due at once, and one time serves for all";
  parameter Boolean dropsNewest = false "Like dropsOldest, this is right if the buffer behind it would do the same";
  Boolean overflowed(start = false, fixed = true) "A message that is to be delivered was lost";
protected
  Boolean offered "The last firing has sent a message";
  Real arrival = if pre(held) > 0 then pre(arrivals[if isDelayed then pre(oldest) else 1]) else never;
  discrete Real arrivals[if isDelayed then capacity + 1 else 1](each start = 0, each fixed = true);
  Boolean lost(start = false, fixed = true);
equation
  // Until then, the cause may be that no time passes.
  overflowed = pre(overflowed) or pre(lost) and (scheduler.delivering or scheduler.resting);
algorithm
  when scheduler.collecting then
    arrivals[if isDelayed then pre(free) else 1] := scheduler.now + latency;
    free := if offered and (pre(held) < capacity or dropsOldest) then nextFree else pre(free);
    oldest := if offered and pre(held) == capacity and dropsOldest then nextOldest else pre(oldest);
    held := if offered then min(pre(held) + 1, capacity) else pre(held);
    lost := pre(lost) or offered and pre(held) == capacity and not (dropsOldest or dropsNewest);
  elsewhen scheduler.delivering then
    if arrival <= scheduler.now + tolerance then
      oldest := nextOldest;
      held := pre(held) - 1;
    end if;
  end when;
end Link;
