<?xml version="1.0" encoding="UTF-8"?>

<!-- An invented street with three signals, built with netconvert. -->

<net version="1.20" limitTurnSpeed="5.50">

    <location netOffset="0.00,160.00" convBoundary="0.00,0.00,1050.00,320.00" origBoundary="0.00,-160.00,1050.00,160.00" projParameter="!"/>

    <edge id=":church_0" function="internal">
        <lane id=":church_0_0" index="0" speed="6.51" length="9.03" shape="548.40,167.20 548.05,164.75 547.00,163.00 545.25,161.95 542.80,161.60"/>
    </edge>
    <edge id=":church_1" function="internal">
        <lane id=":church_1_0" index="0" speed="13.89" length="14.40" shape="548.40,167.20 548.40,152.80"/>
    </edge>
    <edge id=":church_2" function="internal">
        <lane id=":church_2_0" index="0" speed="8.00" length="4.07" shape="548.40,167.20 548.95,163.35 549.04,163.20"/>
    </edge>
    <edge id=":church_12" function="internal">
        <lane id=":church_12_0" index="0" speed="8.00" length="10.13" shape="549.04,163.20 550.60,160.60 553.35,158.95 557.20,158.40"/>
    </edge>
    <edge id=":church_3" function="internal">
        <lane id=":church_3_0" index="0" speed="6.51" length="9.03" shape="557.20,161.60 554.75,161.95 553.00,163.00 551.95,164.75 551.60,167.20"/>
    </edge>
    <edge id=":church_4" function="internal">
        <lane id=":church_4_0" index="0" speed="13.89" length="14.40" shape="557.20,161.60 542.80,161.60"/>
    </edge>
    <edge id=":church_5" function="internal">
        <lane id=":church_5_0" index="0" speed="8.00" length="4.07" shape="557.20,161.60 553.35,161.05 553.20,160.96"/>
    </edge>
    <edge id=":church_13" function="internal">
        <lane id=":church_13_0" index="0" speed="8.00" length="10.13" shape="553.20,160.96 550.60,159.40 548.95,156.65 548.40,152.80"/>
    </edge>
    <edge id=":church_6" function="internal">
        <lane id=":church_6_0" index="0" speed="6.51" length="9.03" shape="551.60,152.80 551.95,155.25 553.00,157.00 554.75,158.05 557.20,158.40"/>
    </edge>
    <edge id=":church_7" function="internal">
        <lane id=":church_7_0" index="0" speed="13.89" length="14.40" shape="551.60,152.80 551.60,167.20"/>
    </edge>
    <edge id=":church_8" function="internal">
        <lane id=":church_8_0" index="0" speed="8.00" length="4.07" shape="551.60,152.80 551.05,156.65 550.96,156.80"/>
    </edge>
    <edge id=":church_14" function="internal">
        <lane id=":church_14_0" index="0" speed="8.00" length="10.13" shape="550.96,156.80 549.40,159.40 546.65,161.05 542.80,161.60"/>
    </edge>
    <edge id=":church_9" function="internal">
        <lane id=":church_9_0" index="0" speed="6.51" length="9.03" shape="542.80,158.40 545.25,158.05 547.00,157.00 548.05,155.25 548.40,152.80"/>
    </edge>
    <edge id=":church_10" function="internal">
        <lane id=":church_10_0" index="0" speed="13.89" length="14.40" shape="542.80,158.40 557.20,158.40"/>
    </edge>
    <edge id=":church_11" function="internal">
        <lane id=":church_11_0" index="0" speed="8.00" length="4.07" shape="542.80,158.40 546.65,158.95 546.80,159.04"/>
    </edge>
    <edge id=":church_15" function="internal">
        <lane id=":church_15_0" index="0" speed="8.00" length="10.13" shape="546.80,159.04 549.40,160.60 551.05,163.35 551.60,167.20"/>
    </edge>
    <edge id=":mill_0" function="internal">
        <lane id=":mill_0_0" index="0" speed="6.51" length="9.03" shape="248.40,167.20 248.05,164.75 247.00,163.00 245.25,161.95 242.80,161.60"/>
    </edge>
    <edge id=":mill_1" function="internal">
        <lane id=":mill_1_0" index="0" speed="13.89" length="14.40" shape="248.40,167.20 248.40,152.80"/>
    </edge>
    <edge id=":mill_2" function="internal">
        <lane id=":mill_2_0" index="0" speed="8.00" length="4.07" shape="248.40,167.20 248.95,163.35 249.04,163.20"/>
    </edge>
    <edge id=":mill_12" function="internal">
        <lane id=":mill_12_0" index="0" speed="8.00" length="10.13" shape="249.04,163.20 250.60,160.60 253.35,158.95 257.20,158.40"/>
    </edge>
    <edge id=":mill_3" function="internal">
        <lane id=":mill_3_0" index="0" speed="6.51" length="9.03" shape="257.20,161.60 254.75,161.95 253.00,163.00 251.95,164.75 251.60,167.20"/>
    </edge>
    <edge id=":mill_4" function="internal">
        <lane id=":mill_4_0" index="0" speed="13.89" length="14.40" shape="257.20,161.60 242.80,161.60"/>
    </edge>
    <edge id=":mill_5" function="internal">
        <lane id=":mill_5_0" index="0" speed="8.00" length="4.07" shape="257.20,161.60 253.35,161.05 253.20,160.96"/>
    </edge>
    <edge id=":mill_13" function="internal">
        <lane id=":mill_13_0" index="0" speed="8.00" length="10.13" shape="253.20,160.96 250.60,159.40 248.95,156.65 248.40,152.80"/>
    </edge>
    <edge id=":mill_6" function="internal">
        <lane id=":mill_6_0" index="0" speed="6.51" length="9.03" shape="251.60,152.80 251.95,155.25 253.00,157.00 254.75,158.05 257.20,158.40"/>
    </edge>
    <edge id=":mill_7" function="internal">
        <lane id=":mill_7_0" index="0" speed="13.89" length="14.40" shape="251.60,152.80 251.60,167.20"/>
    </edge>
    <edge id=":mill_8" function="internal">
        <lane id=":mill_8_0" index="0" speed="8.00" length="4.07" shape="251.60,152.80 251.05,156.65 250.96,156.80"/>
    </edge>
    <edge id=":mill_14" function="internal">
        <lane id=":mill_14_0" index="0" speed="8.00" length="10.13" shape="250.96,156.80 249.40,159.40 246.65,161.05 242.80,161.60"/>
    </edge>
    <edge id=":mill_9" function="internal">
        <lane id=":mill_9_0" index="0" speed="6.51" length="9.03" shape="242.80,158.40 245.25,158.05 247.00,157.00 248.05,155.25 248.40,152.80"/>
    </edge>
    <edge id=":mill_10" function="internal">
        <lane id=":mill_10_0" index="0" speed="13.89" length="14.40" shape="242.80,158.40 257.20,158.40"/>
    </edge>
    <edge id=":mill_11" function="internal">
        <lane id=":mill_11_0" index="0" speed="8.00" length="4.07" shape="242.80,158.40 246.65,158.95 246.80,159.04"/>
    </edge>
    <edge id=":mill_15" function="internal">
        <lane id=":mill_15_0" index="0" speed="8.00" length="10.13" shape="246.80,159.04 249.40,160.60 251.05,163.35 251.60,167.20"/>
    </edge>
    <edge id=":station_0" function="internal">
        <lane id=":station_0_0" index="0" speed="6.51" length="9.03" shape="798.40,167.20 798.05,164.75 797.00,163.00 795.25,161.95 792.80,161.60"/>
    </edge>
    <edge id=":station_1" function="internal">
        <lane id=":station_1_0" index="0" speed="13.89" length="14.40" shape="798.40,167.20 798.40,152.80"/>
    </edge>
    <edge id=":station_2" function="internal">
        <lane id=":station_2_0" index="0" speed="8.00" length="4.07" shape="798.40,167.20 798.95,163.35 799.04,163.20"/>
    </edge>
    <edge id=":station_12" function="internal">
        <lane id=":station_12_0" index="0" speed="8.00" length="10.13" shape="799.04,163.20 800.60,160.60 803.35,158.95 807.20,158.40"/>
    </edge>
    <edge id=":station_3" function="internal">
        <lane id=":station_3_0" index="0" speed="6.51" length="9.03" shape="807.20,161.60 804.75,161.95 803.00,163.00 801.95,164.75 801.60,167.20"/>
    </edge>
    <edge id=":station_4" function="internal">
        <lane id=":station_4_0" index="0" speed="13.89" length="14.40" shape="807.20,161.60 792.80,161.60"/>
    </edge>
    <edge id=":station_5" function="internal">
        <lane id=":station_5_0" index="0" speed="8.00" length="4.07" shape="807.20,161.60 803.35,161.05 803.20,160.96"/>
    </edge>
    <edge id=":station_13" function="internal">
        <lane id=":station_13_0" index="0" speed="8.00" length="10.13" shape="803.20,160.96 800.60,159.40 798.95,156.65 798.40,152.80"/>
    </edge>
    <edge id=":station_6" function="internal">
        <lane id=":station_6_0" index="0" speed="6.51" length="9.03" shape="801.60,152.80 801.95,155.25 803.00,157.00 804.75,158.05 807.20,158.40"/>
    </edge>
    <edge id=":station_7" function="internal">
        <lane id=":station_7_0" index="0" speed="13.89" length="14.40" shape="801.60,152.80 801.60,167.20"/>
    </edge>
    <edge id=":station_8" function="internal">
        <lane id=":station_8_0" index="0" speed="8.00" length="4.07" shape="801.60,152.80 801.05,156.65 800.96,156.80"/>
    </edge>
    <edge id=":station_14" function="internal">
        <lane id=":station_14_0" index="0" speed="8.00" length="10.13" shape="800.96,156.80 799.40,159.40 796.65,161.05 792.80,161.60"/>
    </edge>
    <edge id=":station_9" function="internal">
        <lane id=":station_9_0" index="0" speed="6.51" length="9.03" shape="792.80,158.40 795.25,158.05 797.00,157.00 798.05,155.25 798.40,152.80"/>
    </edge>
    <edge id=":station_10" function="internal">
        <lane id=":station_10_0" index="0" speed="13.89" length="14.40" shape="792.80,158.40 807.20,158.40"/>
    </edge>
    <edge id=":station_11" function="internal">
        <lane id=":station_11_0" index="0" speed="8.00" length="4.07" shape="792.80,158.40 796.65,158.95 796.80,159.04"/>
    </edge>
    <edge id=":station_15" function="internal">
        <lane id=":station_15_0" index="0" speed="8.00" length="10.13" shape="796.80,159.04 799.40,160.60 801.05,163.35 801.60,167.20"/>
    </edge>

    <edge id="church-n-in" from="church_n" to="church" name="Church Lane" priority="1">
        <lane id="church-n-in_0" index="0" speed="13.89" length="152.80" shape="548.40,320.00 548.40,167.20"/>
    </edge>
    <edge id="church-n-out" from="church" to="church_n" name="Church Lane" priority="1">
        <lane id="church-n-out_0" index="0" speed="13.89" length="152.80" shape="551.60,167.20 551.60,320.00"/>
    </edge>
    <edge id="church-s-in" from="church_s" to="church" name="Church Lane" priority="1">
        <lane id="church-s-in_0" index="0" speed="13.89" length="152.80" shape="551.60,-0.00 551.60,152.80"/>
    </edge>
    <edge id="church-s-out" from="church" to="church_s" name="Church Lane" priority="1">
        <lane id="church-s-out_0" index="0" speed="13.89" length="152.80" shape="548.40,152.80 548.40,-0.00"/>
    </edge>
    <edge id="east1" from="west" to="mill" name="High Street" priority="2">
        <lane id="east1_0" index="0" speed="13.89" length="242.80" shape="0.00,158.40 242.80,158.40"/>
    </edge>
    <edge id="east2" from="mill" to="church" name="High Street" priority="2">
        <lane id="east2_0" index="0" speed="13.89" length="285.60" shape="257.20,158.40 542.80,158.40"/>
    </edge>
    <edge id="east3" from="church" to="station" name="High Street" priority="2">
        <lane id="east3_0" index="0" speed="13.89" length="235.60" shape="557.20,158.40 792.80,158.40"/>
    </edge>
    <edge id="east4" from="station" to="east" name="High Street" priority="2">
        <lane id="east4_0" index="0" speed="13.89" length="242.80" shape="807.20,158.40 1050.00,158.40"/>
    </edge>
    <edge id="mill-n-in" from="mill_n" to="mill" name="Mill Road" priority="1">
        <lane id="mill-n-in_0" index="0" speed="13.89" length="152.80" shape="248.40,320.00 248.40,167.20"/>
    </edge>
    <edge id="mill-n-out" from="mill" to="mill_n" name="Mill Road" priority="1">
        <lane id="mill-n-out_0" index="0" speed="13.89" length="152.80" shape="251.60,167.20 251.60,320.00"/>
    </edge>
    <edge id="mill-s-in" from="mill_s" to="mill" name="Mill Road" priority="1">
        <lane id="mill-s-in_0" index="0" speed="13.89" length="152.80" shape="251.60,-0.00 251.60,152.80"/>
    </edge>
    <edge id="mill-s-out" from="mill" to="mill_s" name="Mill Road" priority="1">
        <lane id="mill-s-out_0" index="0" speed="13.89" length="152.80" shape="248.40,152.80 248.40,-0.00"/>
    </edge>
    <edge id="station-n-in" from="station_n" to="station" name="Station Road" priority="1">
        <lane id="station-n-in_0" index="0" speed="13.89" length="152.80" shape="798.40,320.00 798.40,167.20"/>
    </edge>
    <edge id="station-n-out" from="station" to="station_n" name="Station Road" priority="1">
        <lane id="station-n-out_0" index="0" speed="13.89" length="152.80" shape="801.60,167.20 801.60,320.00"/>
    </edge>
    <edge id="station-s-in" from="station_s" to="station" name="Station Road" priority="1">
        <lane id="station-s-in_0" index="0" speed="13.89" length="152.80" shape="801.60,-0.00 801.60,152.80"/>
    </edge>
    <edge id="station-s-out" from="station" to="station_s" name="Station Road" priority="1">
        <lane id="station-s-out_0" index="0" speed="13.89" length="152.80" shape="798.40,152.80 798.40,-0.00"/>
    </edge>
    <edge id="west1" from="east" to="station" name="High Street" priority="2">
        <lane id="west1_0" index="0" speed="13.89" length="242.80" shape="1050.00,161.60 807.20,161.60"/>
    </edge>
    <edge id="west2" from="station" to="church" name="High Street" priority="2">
        <lane id="west2_0" index="0" speed="13.89" length="235.60" shape="792.80,161.60 557.20,161.60"/>
    </edge>
    <edge id="west3" from="church" to="mill" name="High Street" priority="2">
        <lane id="west3_0" index="0" speed="13.89" length="285.60" shape="542.80,161.60 257.20,161.60"/>
    </edge>
    <edge id="west4" from="mill" to="west" name="High Street" priority="2">
        <lane id="west4_0" index="0" speed="13.89" length="242.80" shape="242.80,161.60 0.00,161.60"/>
    </edge>

    <tlLogic id="church" type="static" programID="0" offset="0">
        <phase duration="37" state="rrrGGgrrrGGg"/>
        <phase duration="3"  state="rrryyyrrryyy"/>
        <phase duration="37" state="GGgrrrGGgrrr"/>
        <phase duration="3"  state="yyyrrryyyrrr"/>
    </tlLogic>
    <tlLogic id="mill" type="static" programID="0" offset="0">
        <phase duration="37" state="rrrGGgrrrGGg"/>
        <phase duration="3"  state="rrryyyrrryyy"/>
        <phase duration="37" state="GGgrrrGGgrrr"/>
        <phase duration="3"  state="yyyrrryyyrrr"/>
    </tlLogic>
    <tlLogic id="station" type="static" programID="0" offset="0">
        <phase duration="37" state="rrrGGgrrrGGg"/>
        <phase duration="3"  state="rrryyyrrryyy"/>
        <phase duration="37" state="GGgrrrGGgrrr"/>
        <phase duration="3"  state="yyyrrryyyrrr"/>
    </tlLogic>

    <junction id="church" type="traffic_light" x="550.00" y="160.00" incLanes="church-n-in_0 west2_0 church-s-in_0 east2_0" intLanes=":church_0_0 :church_1_0 :church_12_0 :church_3_0 :church_4_0 :church_13_0 :church_6_0 :church_7_0 :church_14_0 :church_9_0 :church_10_0 :church_15_0" shape="546.80,167.20 553.20,167.20 557.20,163.20 557.20,156.80 553.20,152.80 546.80,152.80 542.80,156.80 542.80,163.20">
        <request index="0"  response="000000010000" foes="000100010000" cont="0"/>
        <request index="1"  response="111000110000" foes="111100110000" cont="0"/>
        <request index="2"  response="110111110000" foes="110111110000" cont="1"/>
        <request index="3"  response="000000000000" foes="100010000000" cont="0"/>
        <request index="4"  response="000100000100" foes="100110000111" cont="0"/>
        <request index="5"  response="011100000100" foes="111110000110" cont="1"/>
        <request index="6"  response="010000000000" foes="010000000100" cont="0"/>
        <request index="7"  response="110000111000" foes="110000111100" cont="0"/>
        <request index="8"  response="110000110011" foes="110000110111" cont="1"/>
        <request index="9"  response="000000000000" foes="000000100010" cont="0"/>
        <request index="10" response="000100000100" foes="000111100110" cont="0"/>
        <request index="11" response="000100111100" foes="000110111110" cont="1"/>
    </junction>
    <junction id="church_n" type="dead_end" x="550.00" y="320.00" incLanes="church-n-out_0" intLanes="" shape="550.00,320.00 553.20,320.00 550.00,320.00"/>
    <junction id="church_s" type="dead_end" x="550.00" y="0.00" incLanes="church-s-out_0" intLanes="" shape="550.00,-0.00 546.80,-0.00 550.00,-0.00"/>
    <junction id="east" type="dead_end" x="1050.00" y="160.00" incLanes="east4_0" intLanes="" shape="1050.00,160.00 1050.00,156.80 1050.00,160.00"/>
    <junction id="mill" type="traffic_light" x="250.00" y="160.00" incLanes="mill-n-in_0 west3_0 mill-s-in_0 east1_0" intLanes=":mill_0_0 :mill_1_0 :mill_12_0 :mill_3_0 :mill_4_0 :mill_13_0 :mill_6_0 :mill_7_0 :mill_14_0 :mill_9_0 :mill_10_0 :mill_15_0" shape="246.80,167.20 253.20,167.20 257.20,163.20 257.20,156.80 253.20,152.80 246.80,152.80 242.80,156.80 242.80,163.20">
        <request index="0"  response="000000010000" foes="000100010000" cont="0"/>
        <request index="1"  response="111000110000" foes="111100110000" cont="0"/>
        <request index="2"  response="110111110000" foes="110111110000" cont="1"/>
        <request index="3"  response="000000000000" foes="100010000000" cont="0"/>
        <request index="4"  response="000100000100" foes="100110000111" cont="0"/>
        <request index="5"  response="011100000100" foes="111110000110" cont="1"/>
        <request index="6"  response="010000000000" foes="010000000100" cont="0"/>
        <request index="7"  response="110000111000" foes="110000111100" cont="0"/>
        <request index="8"  response="110000110011" foes="110000110111" cont="1"/>
        <request index="9"  response="000000000000" foes="000000100010" cont="0"/>
        <request index="10" response="000100000100" foes="000111100110" cont="0"/>
        <request index="11" response="000100111100" foes="000110111110" cont="1"/>
    </junction>
    <junction id="mill_n" type="dead_end" x="250.00" y="320.00" incLanes="mill-n-out_0" intLanes="" shape="250.00,320.00 253.20,320.00 250.00,320.00"/>
    <junction id="mill_s" type="dead_end" x="250.00" y="0.00" incLanes="mill-s-out_0" intLanes="" shape="250.00,-0.00 246.80,-0.00 250.00,-0.00"/>
    <junction id="station" type="traffic_light" x="800.00" y="160.00" incLanes="station-n-in_0 west1_0 station-s-in_0 east3_0" intLanes=":station_0_0 :station_1_0 :station_12_0 :station_3_0 :station_4_0 :station_13_0 :station_6_0 :station_7_0 :station_14_0 :station_9_0 :station_10_0 :station_15_0" shape="796.80,167.20 803.20,167.20 807.20,163.20 807.20,156.80 803.20,152.80 796.80,152.80 792.80,156.80 792.80,163.20">
        <request index="0"  response="000000010000" foes="000100010000" cont="0"/>
        <request index="1"  response="111000110000" foes="111100110000" cont="0"/>
        <request index="2"  response="110111110000" foes="110111110000" cont="1"/>
        <request index="3"  response="000000000000" foes="100010000000" cont="0"/>
        <request index="4"  response="000100000100" foes="100110000111" cont="0"/>
        <request index="5"  response="011100000100" foes="111110000110" cont="1"/>
        <request index="6"  response="010000000000" foes="010000000100" cont="0"/>
        <request index="7"  response="110000111000" foes="110000111100" cont="0"/>
        <request index="8"  response="110000110011" foes="110000110111" cont="1"/>
        <request index="9"  response="000000000000" foes="000000100010" cont="0"/>
        <request index="10" response="000100000100" foes="000111100110" cont="0"/>
        <request index="11" response="000100111100" foes="000110111110" cont="1"/>
    </junction>
    <junction id="station_n" type="dead_end" x="800.00" y="320.00" incLanes="station-n-out_0" intLanes="" shape="800.00,320.00 803.20,320.00 800.00,320.00"/>
    <junction id="station_s" type="dead_end" x="800.00" y="0.00" incLanes="station-s-out_0" intLanes="" shape="800.00,-0.00 796.80,-0.00 800.00,-0.00"/>
    <junction id="west" type="dead_end" x="0.00" y="160.00" incLanes="west4_0" intLanes="" shape="0.00,160.00 0.00,163.20 0.00,160.00"/>

    <junction id=":church_12_0" type="internal" x="549.04" y="163.20" incLanes=":church_2_0 church-s-in_0" intLanes=":church_4_0 :church_5_0 :church_6_0 :church_7_0 :church_10_0 :church_11_0"/>
    <junction id=":church_13_0" type="internal" x="553.20" y="160.96" incLanes=":church_5_0 east2_0" intLanes=":church_1_0 :church_2_0 :church_7_0 :church_8_0 :church_9_0 :church_10_0"/>
    <junction id=":church_14_0" type="internal" x="550.96" y="156.80" incLanes=":church_8_0 church-n-in_0" intLanes=":church_0_0 :church_1_0 :church_4_0 :church_5_0 :church_10_0 :church_11_0"/>
    <junction id=":church_15_0" type="internal" x="546.80" y="159.04" incLanes=":church_11_0 west2_0" intLanes=":church_1_0 :church_2_0 :church_3_0 :church_4_0 :church_7_0 :church_8_0"/>
    <junction id=":mill_12_0" type="internal" x="249.04" y="163.20" incLanes=":mill_2_0 mill-s-in_0" intLanes=":mill_4_0 :mill_5_0 :mill_6_0 :mill_7_0 :mill_10_0 :mill_11_0"/>
    <junction id=":mill_13_0" type="internal" x="253.20" y="160.96" incLanes=":mill_5_0 east1_0" intLanes=":mill_1_0 :mill_2_0 :mill_7_0 :mill_8_0 :mill_9_0 :mill_10_0"/>
    <junction id=":mill_14_0" type="internal" x="250.96" y="156.80" incLanes=":mill_8_0 mill-n-in_0" intLanes=":mill_0_0 :mill_1_0 :mill_4_0 :mill_5_0 :mill_10_0 :mill_11_0"/>
    <junction id=":mill_15_0" type="internal" x="246.80" y="159.04" incLanes=":mill_11_0 west3_0" intLanes=":mill_1_0 :mill_2_0 :mill_3_0 :mill_4_0 :mill_7_0 :mill_8_0"/>
    <junction id=":station_12_0" type="internal" x="799.04" y="163.20" incLanes=":station_2_0 station-s-in_0" intLanes=":station_4_0 :station_5_0 :station_6_0 :station_7_0 :station_10_0 :station_11_0"/>
    <junction id=":station_13_0" type="internal" x="803.20" y="160.96" incLanes=":station_5_0 east3_0" intLanes=":station_1_0 :station_2_0 :station_7_0 :station_8_0 :station_9_0 :station_10_0"/>
    <junction id=":station_14_0" type="internal" x="800.96" y="156.80" incLanes=":station_8_0 station-n-in_0" intLanes=":station_0_0 :station_1_0 :station_4_0 :station_5_0 :station_10_0 :station_11_0"/>
    <junction id=":station_15_0" type="internal" x="796.80" y="159.04" incLanes=":station_11_0 west1_0" intLanes=":station_1_0 :station_2_0 :station_3_0 :station_4_0 :station_7_0 :station_8_0"/>

    <connection from="church-n-in" to="west3" fromLane="0" toLane="0" via=":church_0_0" tl="church" linkIndex="0" dir="r" state="o"/>
    <connection from="church-n-in" to="church-s-out" fromLane="0" toLane="0" via=":church_1_0" tl="church" linkIndex="1" dir="s" state="o"/>
    <connection from="church-n-in" to="east3" fromLane="0" toLane="0" via=":church_2_0" tl="church" linkIndex="2" dir="l" state="o"/>
    <connection from="church-s-in" to="east3" fromLane="0" toLane="0" via=":church_6_0" tl="church" linkIndex="6" dir="r" state="o"/>
    <connection from="church-s-in" to="church-n-out" fromLane="0" toLane="0" via=":church_7_0" tl="church" linkIndex="7" dir="s" state="o"/>
    <connection from="church-s-in" to="west3" fromLane="0" toLane="0" via=":church_8_0" tl="church" linkIndex="8" dir="l" state="o"/>
    <connection from="east1" to="mill-s-out" fromLane="0" toLane="0" via=":mill_9_0" tl="mill" linkIndex="9" dir="r" state="O"/>
    <connection from="east1" to="east2" fromLane="0" toLane="0" via=":mill_10_0" tl="mill" linkIndex="10" dir="s" state="O"/>
    <connection from="east1" to="mill-n-out" fromLane="0" toLane="0" via=":mill_11_0" tl="mill" linkIndex="11" dir="l" state="o"/>
    <connection from="east2" to="church-s-out" fromLane="0" toLane="0" via=":church_9_0" tl="church" linkIndex="9" dir="r" state="O"/>
    <connection from="east2" to="east3" fromLane="0" toLane="0" via=":church_10_0" tl="church" linkIndex="10" dir="s" state="O"/>
    <connection from="east2" to="church-n-out" fromLane="0" toLane="0" via=":church_11_0" tl="church" linkIndex="11" dir="l" state="o"/>
    <connection from="east3" to="station-s-out" fromLane="0" toLane="0" via=":station_9_0" tl="station" linkIndex="9" dir="r" state="O"/>
    <connection from="east3" to="east4" fromLane="0" toLane="0" via=":station_10_0" tl="station" linkIndex="10" dir="s" state="O"/>
    <connection from="east3" to="station-n-out" fromLane="0" toLane="0" via=":station_11_0" tl="station" linkIndex="11" dir="l" state="o"/>
    <connection from="mill-n-in" to="west4" fromLane="0" toLane="0" via=":mill_0_0" tl="mill" linkIndex="0" dir="r" state="o"/>
    <connection from="mill-n-in" to="mill-s-out" fromLane="0" toLane="0" via=":mill_1_0" tl="mill" linkIndex="1" dir="s" state="o"/>
    <connection from="mill-n-in" to="east2" fromLane="0" toLane="0" via=":mill_2_0" tl="mill" linkIndex="2" dir="l" state="o"/>
    <connection from="mill-s-in" to="east2" fromLane="0" toLane="0" via=":mill_6_0" tl="mill" linkIndex="6" dir="r" state="o"/>
    <connection from="mill-s-in" to="mill-n-out" fromLane="0" toLane="0" via=":mill_7_0" tl="mill" linkIndex="7" dir="s" state="o"/>
    <connection from="mill-s-in" to="west4" fromLane="0" toLane="0" via=":mill_8_0" tl="mill" linkIndex="8" dir="l" state="o"/>
    <connection from="station-n-in" to="west2" fromLane="0" toLane="0" via=":station_0_0" tl="station" linkIndex="0" dir="r" state="o"/>
    <connection from="station-n-in" to="station-s-out" fromLane="0" toLane="0" via=":station_1_0" tl="station" linkIndex="1" dir="s" state="o"/>
    <connection from="station-n-in" to="east4" fromLane="0" toLane="0" via=":station_2_0" tl="station" linkIndex="2" dir="l" state="o"/>
    <connection from="station-s-in" to="east4" fromLane="0" toLane="0" via=":station_6_0" tl="station" linkIndex="6" dir="r" state="o"/>
    <connection from="station-s-in" to="station-n-out" fromLane="0" toLane="0" via=":station_7_0" tl="station" linkIndex="7" dir="s" state="o"/>
    <connection from="station-s-in" to="west2" fromLane="0" toLane="0" via=":station_8_0" tl="station" linkIndex="8" dir="l" state="o"/>
    <connection from="west1" to="station-n-out" fromLane="0" toLane="0" via=":station_3_0" tl="station" linkIndex="3" dir="r" state="O"/>
    <connection from="west1" to="west2" fromLane="0" toLane="0" via=":station_4_0" tl="station" linkIndex="4" dir="s" state="O"/>
    <connection from="west1" to="station-s-out" fromLane="0" toLane="0" via=":station_5_0" tl="station" linkIndex="5" dir="l" state="o"/>
    <connection from="west2" to="church-n-out" fromLane="0" toLane="0" via=":church_3_0" tl="church" linkIndex="3" dir="r" state="O"/>
    <connection from="west2" to="west3" fromLane="0" toLane="0" via=":church_4_0" tl="church" linkIndex="4" dir="s" state="O"/>
    <connection from="west2" to="church-s-out" fromLane="0" toLane="0" via=":church_5_0" tl="church" linkIndex="5" dir="l" state="o"/>
    <connection from="west3" to="mill-n-out" fromLane="0" toLane="0" via=":mill_3_0" tl="mill" linkIndex="3" dir="r" state="O"/>
    <connection from="west3" to="west4" fromLane="0" toLane="0" via=":mill_4_0" tl="mill" linkIndex="4" dir="s" state="O"/>
    <connection from="west3" to="mill-s-out" fromLane="0" toLane="0" via=":mill_5_0" tl="mill" linkIndex="5" dir="l" state="o"/>

    <connection from=":church_0" to="west3" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":church_1" to="church-s-out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":church_2" to="east3" fromLane="0" toLane="0" via=":church_12_0" dir="l" state="m"/>
    <connection from=":church_12" to="east3" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":church_3" to="church-n-out" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":church_4" to="west3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":church_5" to="church-s-out" fromLane="0" toLane="0" via=":church_13_0" dir="l" state="m"/>
    <connection from=":church_13" to="church-s-out" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":church_6" to="east3" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":church_7" to="church-n-out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":church_8" to="west3" fromLane="0" toLane="0" via=":church_14_0" dir="l" state="m"/>
    <connection from=":church_14" to="west3" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":church_9" to="church-s-out" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":church_10" to="east3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":church_11" to="church-n-out" fromLane="0" toLane="0" via=":church_15_0" dir="l" state="m"/>
    <connection from=":church_15" to="church-n-out" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":mill_0" to="west4" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":mill_1" to="mill-s-out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":mill_2" to="east2" fromLane="0" toLane="0" via=":mill_12_0" dir="l" state="m"/>
    <connection from=":mill_12" to="east2" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":mill_3" to="mill-n-out" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":mill_4" to="west4" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":mill_5" to="mill-s-out" fromLane="0" toLane="0" via=":mill_13_0" dir="l" state="m"/>
    <connection from=":mill_13" to="mill-s-out" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":mill_6" to="east2" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":mill_7" to="mill-n-out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":mill_8" to="west4" fromLane="0" toLane="0" via=":mill_14_0" dir="l" state="m"/>
    <connection from=":mill_14" to="west4" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":mill_9" to="mill-s-out" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":mill_10" to="east2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":mill_11" to="mill-n-out" fromLane="0" toLane="0" via=":mill_15_0" dir="l" state="m"/>
    <connection from=":mill_15" to="mill-n-out" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":station_0" to="west2" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":station_1" to="station-s-out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":station_2" to="east4" fromLane="0" toLane="0" via=":station_12_0" dir="l" state="m"/>
    <connection from=":station_12" to="east4" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":station_3" to="station-n-out" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":station_4" to="west2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":station_5" to="station-s-out" fromLane="0" toLane="0" via=":station_13_0" dir="l" state="m"/>
    <connection from=":station_13" to="station-s-out" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":station_6" to="east4" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":station_7" to="station-n-out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":station_8" to="west2" fromLane="0" toLane="0" via=":station_14_0" dir="l" state="m"/>
    <connection from=":station_14" to="west2" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":station_9" to="station-s-out" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":station_10" to="east4" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":station_11" to="station-n-out" fromLane="0" toLane="0" via=":station_15_0" dir="l" state="m"/>
    <connection from=":station_15" to="station-n-out" fromLane="0" toLane="0" dir="l" state="M"/>

</net>
