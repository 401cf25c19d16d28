<?xml version="1.0" encoding="ASCII"?>
<!-- Counts by colour, a named rate, and rivals that lose by being timed or by priority. -->
<pnml>
  <net id="Net-One" type="P/T net">
    <token id="Default" red="0" green="0" blue="0"/>
    <definition name="quick" expression="6" defType="real"/>
    <place id="P0">
      <initialMarking><value>Default,1,Red,0</value></initialMarking>
      <capacity><value>0</value></capacity>
    </place>
    <transition id="fast"><rate><value>quick</value></rate><priority><value>2</value></priority></transition>
    <transition id="slow"><rate><value>1.5</value></rate><priority><value>2</value></priority></transition>
    <transition id="minor"><rate><value>9</value></rate><priority><value>1</value></priority></transition>
    <transition id="timed">
      <rate><value>9</value></rate><timed><value>true</value></timed><priority><value>3</value></priority>
    </transition>
    <arc id="1" source="P0" target="fast"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
    <arc id="2" source="P0" target="slow"/>
    <arc id="3" source="P0" target="minor"/>
    <arc id="4" source="P0" target="timed"/>
  </net>
</pnml>
