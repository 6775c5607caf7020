partial model Buffer "Holds delivered messages until transitions take them, the oldest first"
  extends Queue;
  input Boolean taken "The last firing has consumed the oldest message";
  Boolean overflowed(start = false, fixed = true);
protected
  Real arrival "When the next message for this buffer is due";
algorithm
  when scheduler.delivering then
    if arrival <= scheduler.now + tolerance then
      free := if pre(held) < capacity or dropsOldest then nextFree else pre(free);
      oldest := if pre(held) == capacity and dropsOldest then nextOldest else pre(oldest);
      held := min(pre(held) + 1, capacity);
      overflowed := pre(overflowed) or pre(held) == capacity;
    end if;
  elsewhen scheduler.collecting then
    if taken then
      oldest := nextOldest;
      held := pre(held) - 1;
    end if;
  end when;
end Buffer;
