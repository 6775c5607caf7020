package Bundled "Stands in for Modelica_StateGraph2 and RealTimeCoordinationLibrary, in standard Modelica"
  // No reduction has an iterator: OpenModelica 1.26 can take one over four or more connectors for a constant.
  package Interfaces "Signals"
    connector RealInput = input Real annotation(Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 0}, {-100, -100}}, fillColor = {0, 0, 160}, fillPattern = FillPattern.Solid)}));
    connector RealOutput = output Real annotation(Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 0}, {-100, -100}, {-100, 100}}, lineColor = {0, 0, 160})}));
    connector IntegerInput = input Integer annotation(Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 0}, {-100, -100}}, fillColor = {230, 120, 0}, fillPattern = FillPattern.Solid)}));
    connector IntegerOutput = output Integer annotation(Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 0}, {-100, -100}, {-100, 100}}, lineColor = {230, 120, 0})}));
    connector BooleanInput = input Boolean annotation(Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 0}, {-100, -100}}, fillColor = {200, 0, 200}, fillPattern = FillPattern.Solid)}));
    connector BooleanOutput = output Boolean annotation(Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 0}, {-100, -100}, {-100, 100}}, lineColor = {200, 0, 200})}));
  end Interfaces;

  package Ports "Where steps, transitions and mailboxes meet. Each signal has one direction"
    connector Entering "The side of a step at which a transition ends"
      input Boolean fire;
      input Boolean aborted "An enclosing Parallel is being left";
      annotation(Icon(graphics = {Polygon(points = {{-100, 100}, {100, 100}, {0, -100}}, fillPattern = FillPattern.Solid)}));
    end Entering;

    connector Leaving "The side of a step at which a transition starts"
      output Boolean available "The step is active, and no transition at an earlier port is wanted";
      output Boolean aborted;
      input Boolean wanted "The transition lacks nothing but its source and a partner";
      input Boolean fire;
      annotation(Icon(graphics = {Rectangle(extent = {{-100, -50}, {100, 50}})}));
    end Leaving;

    connector Source "The side of a transition that faces its source"
      input Boolean available;
      input Boolean aborted;
      output Boolean wanted;
      output Boolean fire;
      annotation(Icon(graphics = {Polygon(points = {{-100, 100}, {100, 100}, {0, -100}}, fillPattern = FillPattern.Solid)}));
    end Source;

    connector Target "The side of a transition that faces its target"
      output Boolean fire;
      output Boolean aborted;
      annotation(Icon(graphics = {Rectangle(extent = {{-100, -50}, {100, 50}})}));
    end Target;

    connector Sender
      input Boolean listening;
      input Integer selector;
      output Boolean offered;
      input Boolean accepted;
      output Boolean confirmed;
      annotation(Icon(graphics = {
        Ellipse(extent = {{-100, -100}, {100, 100}}, fillColor = {230, 120, 0}, fillPattern = FillPattern.Solid)}));
    end Sender;

    connector Receiver
      output Boolean listening;
      output Integer selector;
      input Boolean offered;
      output Boolean accepted;
      input Boolean confirmed;
      annotation(Icon(graphics = {Ellipse(extent = {{-100, -100}, {100, 100}}, lineColor = {230, 120, 0})}));
    end Receiver;

    connector Collection "The side of a transition that sees the oldest message of a mailbox, and takes it"
      input Boolean hasMessage;
      output Boolean fire;
      replaceable input Integer integers[:];
      replaceable input Real reals[:];
      replaceable input Boolean booleans[:];
      annotation(Icon(graphics = {Rectangle(extent = {{-100, -100}, {100, 100}}, lineColor = {0, 130, 60})}));
    end Collection;

    connector Counter "The side of a mailbox at which a transition collects"
      output Boolean hasMessage;
      input Boolean fire;
      replaceable output Integer integers[:];
      replaceable output Real reals[:];
      replaceable output Boolean booleans[:];
      annotation(Icon(graphics = {Rectangle(extent = {{-100, -100}, {100, 100}}, lineColor = {0, 130, 60})}));
    end Counter;

    model Ring "A store of the original Mailbox, which can be sized on its own"
      parameter Integer queueSize = 0;
    end Ring;

    block Delay
      parameter Real duration = 0;
      input Boolean running;
      output Boolean over = pre(wasRunning) and time >= pre(due);
    protected
      Boolean wasRunning(start = false, fixed = true) = running;
      discrete Real due(start = duration, fixed = true);
    equation
      when running then
        due = time + duration;
      end when;
    end Delay;

    partial model Place "What Step and Parallel share"
      parameter Integer nIn = 0 "inPort[1] must lie on a path without loops from the start of the branch";
      parameter Boolean initialStep = false;
      parameter Boolean use_activePort = false;
      output Boolean active = pre(willBeActive);
      Entering inPort[nIn] annotation(Placement(transformation(extent = {{-15, 85}, {15, 115}})));
      Interfaces.BooleanOutput activePort = active if use_activePort
        annotation(Placement(transformation(extent = {{100, 45}, {130, 75}})));
    protected
      Boolean willBeActive(start = initialStep, fixed = true);
      Boolean entered;
      Boolean left;
      Boolean aborted;
    equation
      willBeActive = (entered or active and not left) and not aborted;
      if initialStep then
        aborted = false;
      else
        aborted = inPort[1].aborted;
      end if;
      if nIn == 0 then
        entered = false;
      else
        entered = max(inPort.fire);
      end if;
    end Place;

    partial model Passage "What Transition and SelfTransition share"
      input Boolean condition = true;
      parameter Boolean use_conditionPort = false;
      parameter Boolean use_after = false;
      parameter Real afterTime = 0 "How long the source must have been active";
      parameter Boolean use_firePort = false;
      parameter Boolean loopCheck = true "Has no effect: loops are not checked";
      parameter Boolean use_syncSend = false;
      parameter Integer numberOfSyncSend = 0;
      parameter Boolean use_syncReceive = false;
      parameter Integer numberOfSyncReceive = 0;
      parameter String syncChannelName = "";
      input Integer selectorExpression = 0;
      parameter Boolean use_messageReceive = false;
      parameter Integer numberOfMessageReceive(max = 1) = 0;
      parameter Integer numberOfMessageIntegers = 0;
      parameter Integer numberOfMessageReals = 0;
      parameter Integer numberOfMessageBooleans = 0;
      output Boolean fire;
      Source inPort annotation(Placement(transformation(extent = {{-15, 85}, {15, 115}})));
      Target outPort annotation(Placement(transformation(extent = {{-15, -135}, {15, -105}})));
      Interfaces.BooleanInput conditionPort if use_conditionPort
        annotation(Placement(transformation(extent = {{-140, -15}, {-110, 15}})));
      Interfaces.BooleanOutput firePort = pre(fired) if use_firePort
        annotation(Placement(transformation(extent = {{90, -15}, {120, 15}})));
      Sender sender[numberOfSyncSend] annotation(Placement(transformation(extent = {{50, 85}, {80, 115}})));
      Receiver receiver[numberOfSyncReceive] annotation(Placement(transformation(extent = {{-85, 85}, {-55, 115}})));
      Collection transition_input_port[numberOfMessageReceive](
        redeclare each Integer integers[numberOfMessageIntegers],
        redeclare each Real reals[numberOfMessageReals],
        redeclare each Boolean booleans[numberOfMessageBooleans])
        annotation(Placement(transformation(extent = {{-135, 35}, {-105, 65}})));
    protected
      Interfaces.BooleanInput allowed;
      Boolean fired(start = false, fixed = true) = fire;
      Boolean ready = inPort.available and inPort.wanted;
      Delay after[if use_after then 1 else 0](each duration = afterTime, each running = inPort.available);
      Integer partner "The first port at which a partner is ready";
      Integer ranks[numberOfSyncSend + numberOfSyncReceive];
    equation
      connect(conditionPort, allowed);
      if not use_conditionPort then
        allowed = true;
      end if;
      if use_after and use_messageReceive then
        inPort.wanted = condition and allowed and after[1].over and transition_input_port[1].hasMessage;
      elseif use_after then
        inPort.wanted = condition and allowed and after[1].over;
      elseif use_messageReceive then
        inPort.wanted = condition and allowed and transition_input_port[1].hasMessage;
      else
        inPort.wanted = condition and allowed;
      end if;
      if use_syncSend then
        partner = min(ranks);
        fire = partner <= numberOfSyncSend;
      elseif use_syncReceive then
        partner = min(ranks);
        fire = max(receiver.confirmed);
      else
        partner = 0;
        fire = ready;
      end if;
      inPort.fire = fire;
      outPort.aborted = inPort.aborted;
      for i in 1:numberOfMessageReceive loop
        transition_input_port[i].fire = fire;
      end for;
      for i in 1:numberOfSyncSend loop
        sender[i].offered = ready and sender[i].listening and sender[i].selector == selectorExpression;
        sender[i].confirmed = partner == i;
        ranks[i] = if sender[i].accepted then i else numberOfSyncSend + 1;
      end for;
      for i in 1:numberOfSyncReceive loop
        receiver[i].listening = ready;
        receiver[i].selector = selectorExpression;
        receiver[i].accepted = partner == i;
        ranks[i] = if receiver[i].offered then i else numberOfSyncReceive + 1;
      end for;
      annotation(Icon(graphics = {
        Line(points = {{0, 100}, {0, -100}}),
        Rectangle(extent = {{-100, -15}, {100, 15}}, fillPattern = FillPattern.Solid),
        Text(extent = {{20, -90}, {400, -30}}, textString = "%name", horizontalAlignment = TextAlignment.Left)}));
    end Passage;
  end Ports;

  package StateGraph2
    model Parallel "A step with branches that run side by side. A transition at suspend ends them all"
      extends Ports.Place;
      parameter Integer nSuspend = 0 "suspend[1] has the highest priority";
      parameter Integer nEntry = 0 "The number of branches";
      parameter Boolean use_inPort = true;
      parameter Boolean use_suspend = false;
      Ports.Leaving suspend[nSuspend] annotation(Placement(transformation(extent = {{-80, 30}, {-50, 60}})));
      Ports.Target entry[nEntry] annotation(Placement(transformation(extent = {{-15, 55}, {15, 85}})));
    protected
      Boolean begun(start = false, fixed = true) = true;
      Integer ranks[nSuspend];
      Integer firstWanted;
    equation
      if nSuspend == 0 then
        left = false;
        firstWanted = 0;
      else
        left = max(suspend.fire);
        firstWanted = min(ranks);
      end if;
      for i in 1:nSuspend loop
        suspend[i].available = active and i <= firstWanted;
        suspend[i].aborted = aborted;
        ranks[i] = if suspend[i].wanted then i else nSuspend;
      end for;
      for i in 1:nEntry loop
        entry[i].fire = entered or initialStep and not pre(begun);
        entry[i].aborted = left or aborted;
      end for;
      annotation(Icon(graphics = {
        Rectangle(
          extent = {{-65, -100}, {65, 100}}, radius = 30,
          fillColor = DynamicSelect({255, 255, 255}, if active then {150, 230, 150} else {255, 255, 255}),
          fillPattern = FillPattern.Solid),
        Text(extent = {{75, -40}, {240, 40}}, textString = "%name", horizontalAlignment = TextAlignment.Left),
        Line(points = {{-65, 0}, {65, 0}}, pattern = LinePattern.Dash)}));
    end Parallel;

    partial model PartialParallel "A Parallel whose branches are inside the model that extends it"
      parameter Integer nIn = 0;
      parameter Integer nSuspend = 0 "suspend[1] has the highest priority";
      parameter Integer nEntry = 0 "The number of branches";
      parameter Boolean initialStep = false;
      parameter Boolean use_outPort = true "Has no effect: there is no outPort";
      parameter Boolean use_suspend = true;
      output Boolean active = local_step.active;
      Ports.Entering inPort[nIn] annotation(Placement(iconTransformation(extent = {{-40, 190}, {40, 210}})));
      Ports.Leaving suspend[nSuspend] annotation(Placement(iconTransformation(extent = {{-216, 80}, {-200, 160}})));
    protected
      Ports.Target entry[nEntry] annotation(Placement(transformation(extent = {{-60, 95}, {60, 105}})));
      Parallel local_step(nIn = nIn, nSuspend = nSuspend, nEntry = nEntry, initialStep = initialStep);
    equation
      connect(inPort, local_step.inPort);
      connect(local_step.suspend, suspend);
      connect(local_step.entry, entry);
      annotation(Icon(coordinateSystem(extent = {{-200, -200}, {200, 200}}), graphics = {
        Rectangle(
          extent = {{-200, -200}, {200, 200}}, radius = 40,
          fillColor = DynamicSelect({255, 255, 255}, if active then {150, 230, 150} else {255, 255, 255}),
          fillPattern = FillPattern.Solid),
        Text(extent = {{220, -80}, {620, 80}}, textString = "%name", horizontalAlignment = TextAlignment.Left),
        Line(points = {{-200, 0}, {200, 0}}, pattern = LinePattern.Dash)}));
    end PartialParallel;
  end StateGraph2;

  package RealTimeCoordination
    model Step "A state"
      extends Ports.Place;
      parameter Integer nOut = 0 "outPort[1] has the highest priority";
      Ports.Leaving outPort[nOut] annotation(Placement(transformation(extent = {{-15, -130}, {15, -100}})));
    protected
      Integer ranks[nOut];
      Integer firstWanted;
    equation
      if nOut == 0 then
        left = false;
        firstWanted = 0;
      else
        left = max(outPort.fire);
        firstWanted = min(ranks);
      end if;
      for i in 1:nOut loop
        outPort[i].available = active and i <= firstWanted;
        outPort[i].aborted = aborted;
        ranks[i] = if outPort[i].wanted then i else nOut;
      end for;
      annotation(Icon(graphics = {
        Rectangle(
          extent = {{-100, -100}, {100, 100}},
          fillColor = DynamicSelect({255, 255, 255}, if active then {150, 230, 150} else {255, 255, 255}),
          fillPattern = FillPattern.Solid),
        Text(extent = {{120, -40}, {480, 40}}, textString = "%name", horizontalAlignment = TextAlignment.Left)}));
    end Step;

    model Transition "Leads from one step to another"
      extends Ports.Passage;
    equation
      outPort.fire = fire;
    end Transition;

    model SelfTransition "Leaves a step, and enters it again one event iteration later"
      extends Ports.Passage;
    equation
      outPort.fire = pre(fired);
    end SelfTransition;

    model Message "Sends a message when one of its conditions becomes true"
      parameter Integer nIn(min = 1) = 1;
      parameter Integer numberOfMessageIntegers = 0;
      parameter Integer numberOfMessageReals = 0;
      parameter Integer numberOfMessageBooleans = 0;
      parameter Boolean logMessageResults = true "Has no effect: nothing is logged";
      Interfaces.BooleanInput conditionPort[nIn] annotation(Placement(transformation(extent = {{-135, -110}, {-105, -80}})));
      Interfaces.IntegerInput u_integers[numberOfMessageIntegers];
      Interfaces.RealInput u_reals[numberOfMessageReals];
      Interfaces.BooleanInput u_booleans[numberOfMessageBooleans];
      MessageInterface.OutputDelegationPort message_output_port(
        redeclare Integer integers[numberOfMessageIntegers],
        redeclare Real reals[numberOfMessageReals],
        redeclare Boolean booleans[numberOfMessageBooleans])
        annotation(Placement(transformation(extent = {{75, -25}, {105, 5}})));
    protected
      Boolean sending = max(conditionPort);
      Integer sent(start = 0, fixed = true);
      discrete Real sentAt(start = 0, fixed = true);
    equation
      when sending then
        sent = pre(sent) + 1;
        sentAt = time;
      end when;
      message_output_port.fire = sending;
      message_output_port.instanceId = sent;
      message_output_port.t = sentAt;
      message_output_port.integers = u_integers;
      message_output_port.reals = u_reals;
      message_output_port.booleans = u_booleans;
      annotation(Icon(graphics = {
        Rectangle(extent = {{-100, -60}, {100, 60}}),
        Line(points = {{-100, 60}, {0, -10}, {100, 60}}),
        Text(extent = {{-200, -120}, {200, -70}}, textString = "%name")}));
    end Message;

    model Mailbox "Keeps messages, first in, first out"
      parameter Integer nIn(min = 1, max = 1) = 1;
      parameter Integer nOut = 0 "Only one transition may take a message at a time";
      parameter Integer numberOfMessageIntegers = 0;
      parameter Integer numberOfMessageReals = 0;
      parameter Integer numberOfMessageBooleans = 0;
      parameter Integer queueSize = 20;
      parameter Boolean overwriteMessageWhenBufferIsFull = false "Drop the oldest message instead of the new one";
      parameter Real delayTime = 0 "How long after its sending a message can be taken";
      Ports.Ring time_q(queueSize = queueSize) "Its size is the number of messages that fit";
      Ports.Ring instanceId_q, ownerId_q, int_q, real_q, boolean_q "Have no effect";
      output Integer filling_level = queue.count;
      MessageInterface.InputDelegationPort mailbox_input_port[nIn](
        redeclare each Integer integers[numberOfMessageIntegers],
        redeclare each Real reals[numberOfMessageReals],
        redeclare each Boolean booleans[numberOfMessageBooleans])
        annotation(Placement(transformation(extent = {{-105, -25}, {-75, 5}})));
      Ports.Counter mailbox_output_port[nOut](
        redeclare each Integer integers[numberOfMessageIntegers],
        redeclare each Real reals[numberOfMessageReals],
        redeclare each Boolean booleans[numberOfMessageBooleans])
        annotation(Placement(transformation(extent = {{75, -25}, {105, 5}})));
    protected
      Boolean taken;
      Runtime.Queue queue(
        capacity = time_q.queueSize,
        timed = delayTime > 0,
        overwrite = overwriteMessageWhenBufferIsFull,
        nIntegers = numberOfMessageIntegers,
        nReals = numberOfMessageReals,
        nBooleans = numberOfMessageBooleans,
        put = mailbox_input_port[1].fire,
        take = taken,
        newTime = mailbox_input_port[1].t,
        newIntegers = mailbox_input_port[1].integers,
        newReals = mailbox_input_port[1].reals,
        newBooleans = mailbox_input_port[1].booleans);
    equation
      if nOut == 0 then
        taken = false;
      else
        taken = max(mailbox_output_port.fire);
      end if;
      for i in 1:nOut loop
        mailbox_output_port[i].hasMessage = queue.count > 0 and (delayTime <= 0 or time >= queue.t + delayTime);
        mailbox_output_port[i].integers = queue.integers;
        for j in 1:numberOfMessageReals loop
          mailbox_output_port[i].reals[j] = queue.reals[j];
        end for;
        mailbox_output_port[i].booleans = queue.booleans;
      end for;
      annotation(Icon(graphics = {
        Rectangle(extent = {{-100, -60}, {100, 60}}),
        Line(points = {{0, -60}, {0, 60}}),
        Line(points = {{50, -60}, {50, 60}}),
        Text(extent = {{-200, -120}, {200, -70}}, textString = "%name")}));
    end Mailbox;

    package MessageInterface
      connector DelegationPort "Carries the messages of one type"
        Boolean fire;
        Integer instanceId;
        Real t "The time of sending";
        replaceable Integer integers[:];
        replaceable Real reals[:];
        replaceable Boolean booleans[:];
        annotation(Icon(graphics = {
          Rectangle(extent = {{-100, -100}, {100, 100}}),
          Polygon(points = {{-70, 70}, {70, 0}, {-70, -70}}, fillColor = {0, 130, 60}, fillPattern = FillPattern.Solid)}));
      end DelegationPort;

      connector InputDelegationPort = input DelegationPort;
      connector OutputDelegationPort = output DelegationPort;
    end MessageInterface;

    package TimeElements
      block Clock "The time since one of the inputs became true"
        parameter Integer nu = 0;
        Interfaces.BooleanInput u[nu] annotation(Placement(transformation(extent = {{-130, -15}, {-100, 15}})));
        Interfaces.RealOutput y annotation(Placement(transformation(extent = {{100, -15}, {130, 15}})));
      protected
        Boolean resetting;
        discrete Real resetAt(start = 0, fixed = true);
      equation
        if nu == 0 then
          resetting = false;
        else
          resetting = max(u);
        end if;
        when resetting then
          resetAt = time;
        end when;
        y = time - resetAt;
        annotation(Icon(graphics = {
          Ellipse(extent = {{-80, -80}, {80, 80}}),
          Line(points = {{0, 65}, {0, 0}, {40, -25}}),
          Text(extent = {{-200, -140}, {200, -90}}, textString = "%name")}));
      end Clock;
    end TimeElements;

    package Internal "The connectors of a transition"
      package Interfaces
        package Synchron
          connector sender = Ports.Sender;
          connector receiver = Ports.Receiver;
        end Synchron;

        package Asynchron
          connector transition_input_port = Ports.Collection;
        end Asynchron;
      end Interfaces;
    end Internal;
  end RealTimeCoordination;
end Bundled;
