<?xml version="1.0" encoding="ISO-8859-1"?>
<!-- Several tokens, an infinite server, a capacity, an inhibitor, a named rate that depends on the marking, and layout. -->
<pnml>
  <net id="Net-One" type="P/T net">
    <definition id="hurry" expression="1 + #(Shop)" defType="real"/>
    <place id="Up">
      <graphics><position x="60.0" y="90.0"/></graphics>
      <name><value>Up</value><graphics><offset x="0.0" y="30.0"/></graphics></name>
      <initialMarking><value>Default,3</value></initialMarking>
    </place>
    <place id="Shop"><capacity><value>2</value></capacity></place>
    <place id="Holiday"/>
    <transition id="fail">
      <rate><value>0.5</value></rate><timed><value>true</value></timed><infiniteServer><value>true</value></infiniteServer>
    </transition>
    <transition id="mend">
      <rate><value>9</value></rate><timed><value>true</value></timed>
      <toolspecific tool="PIPE" version="2.5" rateDefinition="hurry"/>
    </transition>
    <arc id="1" source="Up" target="fail">
      <arcpath id="0" x="70" y="90"/><arcpath id="1" x="100" y="40"/><arcpath id="2" x="150" y="90"/>
    </arc>
    <arc id="2" source="fail" target="Shop"><inscription><value>Default,1</value></inscription></arc>
    <arc id="3" source="Shop" target="mend"/>
    <arc id="4" source="mend" target="Up"/>
    <arc id="5" source="Holiday" target="mend"><type value="inhibitor"/></arc>
  </net>
</pnml>
