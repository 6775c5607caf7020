model Scheduler "Gives each round its work. Times less than 1 ns apart are one instant"
  extends Rounds;
  type Work = enumeration(
    begin "Variables get their initial values",
    publish "Hybrid out-ports publish their variable",
    fire "Hybrid in-ports sample, and each component fires its best transition",
    deliver "Each link hands over one message",
    none);
  input Real publishAt;
  input Real fireAt;
  input Real deliverAt;
  Real now = pre(instant) "The time of this instant, without the pauses";
  Boolean publishing = pre(stage) == 2 and pre(work) == Work.publish;
  Boolean firing = pre(stage) == 2 and (pre(work) == Work.fire or pre(work) == Work.begin);
  Boolean delivering = pre(stage) == 2 and pre(work) == Work.deliver;
  Boolean resting = pre(stage) == 0 and sign(next - now - 1e-9) > 0.5 "Time is about to pass. No hysteresis blurs a sign";
protected
  discrete Real instant(start = 0, fixed = true);
  Work work(start = Work.none, fixed = true);
  Real next = if pre(work) == Work.deliver then now else min({publishAt, fireAt, deliverAt});
equation
  due = time >= next;
  when planning then
    instant = if next > pre(instant) + 1e-9 then _rounded(next) else pre(instant);
    work =
      if pre(rounds) == 0 then Work.begin
      elseif pre(work) == Work.deliver then (if deliverAt <= next + 1e-9 then Work.deliver else Work.fire)
      elseif publishAt <= max(next, pre(instant)) + 1e-9 then Work.publish
      elseif fireAt <= max(next, pre(instant)) + 1e-9 then Work.fire
      else Work.deliver;
  end when;
end Scheduler;
