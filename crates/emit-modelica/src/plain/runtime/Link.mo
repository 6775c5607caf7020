model Link "Carries messages one way, in order"
  outer Scheduler scheduler;
  parameter Real latency(unit = "s") = 0;
  parameter Integer capacity(min = 3) = 32 "How many messages can be under way";
  parameter Boolean dropsNewest = false "When full, since the buffer behind it would drop the message too";
  parameter Boolean dropsOldest = false "Likewise";
  SentInput sent annotation(Placement(transformation(extent = {{-20, 100}, {20, 140}})));
  DeliveryOutput delivery annotation(Placement(transformation(extent = {{-20, -140}, {20, -100}})));
  Boolean overflowed(start = false, fixed = true) "A message that is to be delivered was lost";
protected
  discrete Real messages[capacity, WIDTH](each start = 0, each fixed = true) "The newest comes first";
  discrete Real arrivals[capacity](each start = 0, each fixed = true);
  Integer accepted(start = 0, fixed = true);
  Integer delivered(start = 0, fixed = true);
  Integer dropped(start = 0, fixed = true);
  Integer waiting = pre(accepted) - pre(delivered) - pre(dropped);
  Integer offered = integer(sent.count) - pre(accepted);
  Integer entering = if dropsNewest and waiting + offered > capacity then 0 else offered;
equation
  when scheduler.planning then
    accepted = integer(sent.count);
    dropped = pre(dropped) + (if dropsOldest then max(0, waiting + offered - capacity) else offered - entering);
    messages =
      if entering > 1 then cat(1, {sent.latest, sent.previous}, pre(messages[1:capacity - 2, :]))
      elseif entering > 0 then cat(1, {sent.latest}, pre(messages[1:capacity - 1, :]))
      else pre(messages);
    arrivals =
      if entering > 1 then cat(1, fill(scheduler.now + latency, 2), pre(arrivals[1:capacity - 2]))
      elseif entering > 0 then cat(1, {scheduler.now + latency}, pre(arrivals[1:capacity - 1]))
      else pre(arrivals);
  end when;
  when scheduler.delivering then
    delivered = pre(delivered) + (if delivery.arrival <= scheduler.now + 1e-9 then 1 else 0);
  end when;
  // Until then, the cause may be that no time passes.
  overflowed = pre(overflowed) or waiting > capacity and (scheduler.delivering or scheduler.resting);
  delivery.message = pre(messages[max(1, min(waiting, capacity)), :]);
  delivery.arrival = if waiting > 0 then pre(arrivals[max(1, min(waiting, capacity))]) else never;
  annotation(Icon(graphics = {Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid), Line(points = {{-100, 100}, {0, 0}, {100, 100}})}));
end Link;
