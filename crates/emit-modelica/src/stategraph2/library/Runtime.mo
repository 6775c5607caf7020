package Runtime "Runs the statecharts in the order that their source prescribes"
  constant Real tolerance = 1e-9 "Times that are closer than this are one instant";
  constant Real never = 1e30;

  model Scheduler "Leads all statecharts through the phases of each instant"
    parameter Real loopDelay = 1e-9 "Delay of the transitions that break loops; clocks do not count it";
    parameter Integer mostRounds = 400 "How often the statecharts may choose a transition within one instant";
    input Boolean busy "A statechart has chosen a transition that has not fired yet";
    input Boolean arriving "A message is due";
    input Real next "The next instant at which something may happen";
    discrete output Real now(start = 0, fixed = true) "The time of the present instant, which all delays of loops leave alone";
    output Boolean publishing = phase == Phase.publish "Hybrid out-ports publish";
    output Boolean sampling = phase == Phase.sample_ "Hybrid in-ports sample";
    output Boolean starting = phase == Phase.start_ "The initial states are entered";
    output Boolean choosing = phase == Phase.choose "Each statechart chooses its best transition";
    output Boolean delivering = phase == Phase.deliver "Each buffer gets one message that is due";
    output Boolean resting = phase == Phase.rest "Nothing is left to do in this instant";
    type Phase = enumeration(setUp, publish, sample_, start_, choose, fire, settle, deliver, delivered, pause, rest);
  protected
    constant Integer roundsPerEvent = 3 "OpenModelica 1.26 allows an event 20 iterations, so longer runs pause for loopDelay";
    Phase phase = pre(nextPhase);
    Phase nextPhase(start = Phase.setUp, fixed = true);
    Boolean started(start = false, fixed = true);
    Boolean midDelivery(start = false, fixed = true);
    Integer rounds(start = 0, fixed = true);
    Integer allRounds(start = 0, fixed = true);
    Boolean tired = pre(rounds) >= roundsPerEvent;
    Real sincePause = (time - pre(pauseEnd)) / loopDelay "In these units, the hysteresis of OpenModelica 1.26 cannot hide a pause";
    Boolean paused = sincePause < 0;
    Boolean due = time >= pre(wakeAt);
    Boolean waking = resting and due and not paused;
    Boolean pausing = nextPhase == Phase.pause;
    discrete Real instant(start = 0, fixed = true);
    Boolean dozing = nextPhase == Phase.rest;
    discrete Real wakeAt(start = 0, fixed = true);
    discrete Real pauseEnd(start = -1, fixed = true);
  equation
    nextPhase =
      if phase == Phase.setUp or waking then Phase.publish
      elseif publishing then Phase.sample_
      elseif sampling then (if pre(started) then Phase.choose else Phase.start_)
      elseif starting then Phase.choose
      elseif choosing then Phase.fire
      elseif phase == Phase.fire then (if busy then Phase.settle elseif arriving then Phase.deliver else Phase.rest)
      elseif delivering then Phase.delivered
      elseif resting or busy or phase == Phase.pause and paused then phase
      elseif tired and phase <> Phase.pause then Phase.pause
      elseif pre(midDelivery) and arriving then Phase.deliver
      else Phase.choose;
    started = pre(started) or starting;
    midDelivery = delivering or pre(midDelivery) and not choosing;
    rounds =
      if phase == Phase.pause or resting then 0
      elseif choosing or delivering or phase == Phase.settle and busy then min(pre(rounds) + 1, roundsPerEvent)
      else pre(rounds);
    allRounds = if waking and next > now + 1e-7 then 0 elseif choosing then pre(allRounds) + 1 else pre(allRounds);
    when pre(allRounds) > mostRounds then
      terminate("no time passes, since transitions keep firing; if they do end, raise scheduler.mostRounds");
    end when;
    when dozing then
      wakeAt = max(floor(next * 1e9 + 0.5) / 1e9, time + loopDelay) "Whole nanoseconds keep rounding errors from the solver";
    end when;
    when waking then
      instant = rounded(next);
    end when;
    // OpenModelica 1.26 gives no hysteresis to a relation on discrete variables, so the tests of clocks are exact.
    when publishing then
      now = pre(instant);
    end when;
    when {pausing, dozing} then
      pauseEnd = if pausing or next < time + 1e-6 * (1 + time) then time + loopDelay else pre(pauseEnd);
    end when;
    annotation(
      defaultComponentName = "scheduler",
      defaultComponentPrefixes = "inner",
      Icon(graphics = {
        Rectangle(extent = {{-100, -100}, {100, 100}}, radius = 30),
        Text(extent = {{-90, -30}, {90, 30}}, textString = "%name")}));
  end Scheduler;

  model Queue "Messages, first in, first out. Each has values, and can have a time and a mark"
    parameter Integer capacity(min = 1) = 1;
    parameter Integer nIntegers = 0;
    parameter Integer nReals = 0;
    parameter Integer nBooleans = 0;
    parameter Boolean timed = false;
    parameter Boolean marked = false;
    parameter Boolean overwrite = false "When full, drop the oldest message instead of the new one";
    input Boolean put "Never true in two event iterations in a row";
    input Boolean take;
    input Real newTime = 0;
    input Integer newMark = 1;
    input Integer newIntegers[nIntegers];
    input Real newReals[nReals];
    input Boolean newBooleans[nBooleans];
    output Integer count = pre(length);
    output Real t "Of the oldest message, like all below";
    output Integer mark;
    output Integer integers[nIntegers];
    output Real reals[nReals];
    output Boolean booleans[nBooleans];
  protected
    Boolean stored = put and (overwrite or take or count < capacity);
    Integer length(start = 0, fixed = true);
    Integer skipped(start = 0, fixed = true) = max(length - 1, 0) "The newest message is in the first slot";
    discrete Real times[if timed then capacity + 1 else 0](each start = 0, each fixed = true);
    Integer marks[if marked then capacity + 1 else 0](each start = 0, each fixed = true);
    Integer integerSlots[(capacity + 1) * nIntegers](each start = 0, each fixed = true);
    discrete Real realSlots[(capacity + 1) * nReals](each start = 0, each fixed = true);
    Integer newFlags[nBooleans];
    Integer flagSlots[(capacity + 1) * nBooleans](each start = 0, each fixed = true);
  equation
    length = min(count + (if stored then 1 else 0) - (if take then 1 else 0), capacity);
    if timed then
      t = pre(times[pre(skipped) + 1]);
      when stored then
        times = cat(1, {newTime}, pre(times[1:capacity]));
      end when;
    else
      t = 0;
    end if;
    if marked then
      mark = pre(marks[pre(skipped) + 1]);
      when stored then
        marks = cat(1, {newMark}, pre(marks[1:capacity]));
      end when;
    else
      mark = 1;
    end if;
    if nIntegers > 0 then
      integers = {pre(integerSlots[pre(skipped) * nIntegers + i]) for i in 1:nIntegers};
      when stored then
        integerSlots = cat(1, newIntegers, pre(integerSlots[1:capacity * nIntegers]));
      end when;
    end if;
    if nReals > 0 then
      reals = {pre(realSlots[pre(skipped) * nReals + i]) for i in 1:nReals};
      when stored then
        realSlots = cat(1, newReals, pre(realSlots[1:capacity * nReals]));
      end when;
    end if;
    if nBooleans > 0 then
      newFlags = {if newBooleans[i] then 1 else 0 for i in 1:nBooleans};
      booleans = {pre(flagSlots[pre(skipped) * nBooleans + i]) > 0 for i in 1:nBooleans};
      when stored then
        flagSlots = cat(1, newFlags, pre(flagSlots[1:capacity * nBooleans]));
      end when;
    end if;
  end Queue;

  model Inbox "Holds the messages on their way to one Mailbox, and knows the type of each message in there"
    parameter Integer queueSize = 20 "Of the Mailbox";
    parameter Boolean overwriteMessageWhenBufferIsFull = false "Of the Mailbox";
    parameter Boolean mayOverflow = true "If not, a message for a full Mailbox stops the run";
    parameter String overflowError = "a buffer overflows";
    parameter Boolean shared = false "The Mailbox serves several types of message";
    parameter Boolean delayed = false "The connector takes time";
    parameter Real delayTime = 0 "If delayed";
    parameter Integer transitSize = 20 "If delayed: how many messages can be on their way";
    parameter Integer numberOfMessageIntegers = 0;
    parameter Integer numberOfMessageReals = 0;
    parameter Integer numberOfMessageBooleans = 0;
    input Integer sent = 0 "The type of the message that is being sent, from 1; 0 for none";
    input Integer u_integers[numberOfMessageIntegers];
    input Real u_reals[numberOfMessageReals];
    input Boolean u_booleans[numberOfMessageBooleans];
    input Boolean taken = false "A transition takes the oldest message from the Mailbox";
    output Integer oldest = if buffer.count > 0 then buffer.mark else 0 "The type of the oldest message";
    output Real next = if transit.count > 0 then transit.t else never "When the next message is due";
    output Boolean arriving = sign(next - scheduler.now - tolerance) < 0.5 "The hysteresis of OpenModelica 1.26 blurs no sign";
    RealTimeCoordination.MessageInterface.OutputDelegationPort delivery(
      redeclare Integer integers[numberOfMessageIntegers],
      redeclare Real reals[numberOfMessageReals],
      redeclare Boolean booleans[numberOfMessageBooleans])
      annotation(Placement(transformation(extent = {{75, -25}, {105, 5}})));
  protected
    outer Scheduler scheduler;
    Integer delivered(start = 0, fixed = true);
    Boolean jammed(start = false, fixed = true) = pre(jammed) or delayed and sent > 0 and transit.count == transitSize;
    Boolean lost(start = false, fixed = true) = pre(lost) or jammed and scheduler.resting "Until then, the cause may be that no time passes";
    Boolean overflowed(start = false, fixed = true) =
      pre(overflowed) or not mayOverflow and transit.take and buffer.count == queueSize;
    // Without a delay all arrive together, so the Mailbox would drop what does not fit in here.
    Queue transit(
      capacity = if delayed then transitSize elseif mayOverflow then queueSize else queueSize + 1,
      overwrite = overwriteMessageWhenBufferIsFull,
      timed = delayed,
      marked = shared,
      nIntegers = numberOfMessageIntegers,
      nReals = numberOfMessageReals,
      nBooleans = numberOfMessageBooleans,
      put = sent > 0,
      take = scheduler.delivering and arriving,
      newTime = scheduler.now + delayTime,
      newMark = sent,
      newIntegers = u_integers,
      newReals = u_reals,
      newBooleans = u_booleans);
    Queue buffer(
      capacity = queueSize,
      overwrite = overwriteMessageWhenBufferIsFull,
      marked = shared,
      put = transit.take,
      take = taken,
      newMark = transit.mark);
  equation
    delivered = if transit.take then pre(delivered) + 1 else pre(delivered);
    delivery.fire = transit.take;
    delivery.instanceId = delivered;
    delivery.t = -1 "The Mailbox shows a message once time has reached this";
    delivery.integers = transit.integers;
    delivery.reals = transit.reals;
    delivery.booleans = transit.booleans;
    assert(not lost, getInstanceName() + ": too many messages are on their way to one buffer; raise transitSize");
    assert(not overflowed, getInstanceName() + ": " + overflowError);
    annotation(Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 20}, {100, -20}, {-100, -100}, {-100, 100}}),
      Text(extent = {{-90, -25}, {70, 25}}, textString = "%delayTime")}));
  end Inbox;

  model Mailbox "The library's Mailbox, with its count of messages put right"
    // In RealTimeCoordinationLibrary 1.0.4 its rings have queueSize + 1 slots but are counted as if they had queueSize,
    // which hides a message at each wrap.
    parameter Integer capacity(min = 1) = 20;
    extends RealTimeCoordination.Mailbox(
      queueSize = capacity + 1,
      time_q(queueSize = capacity),
      instanceId_q(queueSize = capacity),
      ownerId_q(queueSize = capacity),
      int_q(queueSize = capacity * numberOfMessageIntegers),
      real_q(queueSize = capacity * numberOfMessageReals),
      boolean_q(queueSize = capacity * numberOfMessageBooleans));
  end Mailbox;

  block Echo "Repeats a firing three event iterations later, when the partner's message has left the port"
    input Boolean u;
    output Boolean waiting = pre(age) == 1 or pre(age) == 2;
    Interfaces.BooleanOutput y = pre(age) == 3;
  protected
    Integer age(start = 0, fixed = true) = if u then 1 elseif waiting then pre(age) + 1 else 0;
  end Echo;

  function rounded "A time to the picosecond, so that the errors of sums do not add up"
    input Real t;
    output Real result;
  algorithm
    result := floor(t) + floor((t - floor(t)) * 1e12 + 0.5) / 1e12;
  end rounded;

  function ahead "The instant, if it is still to come"
    input Real now;
    input Real instant;
    output Real next;
  algorithm
    next := if instant > now + tolerance then instant else never;
  end ahead;
end Runtime;
