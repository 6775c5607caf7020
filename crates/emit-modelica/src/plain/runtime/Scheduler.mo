model Scheduler "Gives each round its work. Times within the tolerance are one instant"
  extends Rounds(burst = 8);
  type Work = enumeration(
    publish "Hybrid out-ports publish their variable",
    fire "Hybrid in-ports sample, and each component fires its best transition",
    deliver "Each link hands over one message",
    none);
  input Real publishAt;
  input Real fireAt;
  input Real deliverAt;
  Real now = pre(instant) "The time of this instant, without the pauses";
  Boolean publishing = acting and pre(work) == Work.publish;
  Boolean firing = acting and pre(work) == Work.fire;
  Boolean collecting = planning and pre(work) == Work.fire "Links and buffers learn what the last firing sent and took";
  Boolean delivering = acting and pre(work) == Work.deliver;
  Boolean resting = not acting and sign(next - now - tolerance) > 0.5 "Time is about to pass. No hysteresis blurs a sign";
protected
  discrete Real instant(start = 0, fixed = true);
  Work work(start = Work.none, fixed = true);
  Real next = if pre(work) == Work.deliver then now else min(publishAt, min(fireAt, deliverAt));
equation
  planning = time >= next and allowed and not acting;
  when planning then
    instant = if next > pre(instant) + tolerance then _rounded(next) else pre(instant);
    work =
      if pre(work) == Work.deliver then (if deliverAt <= next + tolerance then Work.deliver else Work.fire)
      elseif publishAt <= max(next, pre(instant)) + tolerance then Work.publish
      elseif fireAt <= max(next, pre(instant)) + tolerance then Work.fire
      else Work.deliver;
  end when;
  annotation(
    Icon(
      coordinateSystem(extent = {{-100, -50}, {100, 50}}),
      graphics = {
        Rectangle(extent = {{-100, -50}, {100, 50}}, radius = 20, fillColor = {235, 235, 235}, fillPattern = FillPattern.Solid),
        Text(extent = {{-90, -18}, {90, 18}}, textString = "%name")}));
end Scheduler;
