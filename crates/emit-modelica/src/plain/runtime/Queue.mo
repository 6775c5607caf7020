partial model Queue "Messages in their order. The model that extends it keeps their fields, in rings of capacity + 1 slots"
  // OpenModelica 1.26 overlooks what a subscript inside pre() depends on. So those subscripts are pre() values too.
  outer Scheduler scheduler;
  parameter Integer capacity(min = 0) "How many messages it holds";
  parameter Boolean dropsOldest = false "Otherwise a full queue drops the new message";
protected
  Integer held(start = 0, fixed = true);
  Integer free(start = 1, fixed = true) "The slot for the next message";
  Integer oldest(start = 1, fixed = true) "The slot of the oldest message";
  Integer nextOldest = if pre(oldest) > capacity then 1 else pre(oldest) + 1;
  Integer nextFree = if pre(free) > capacity then 1 else pre(free) + 1;
end Queue;
