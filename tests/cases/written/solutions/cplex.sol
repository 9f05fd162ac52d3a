<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName=""
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="109"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="101"
   solutionStatusString="integer optimal solution"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="1"
   MIPNodes="0"
   MIPIterations="4"
   writeLevel="1"/>
 <quality
   epInt="1.0000000000000001e-05"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="0"
   maxX="39"
   maxSlack="999999958.89999998"/>
 <linearConstraints>
  <constraint name="c1" index="0" slack="1"/>
  <constraint name="c2" index="1" slack="0"/>
  <constraint name="c3" index="2" slack="0"/>
  <constraint name="c4" index="3" slack="0"/>
  <constraint name="c5" index="4" slack="-31"/>
  <constraint name="c6" index="5" slack="0"/>
  <constraint name="c7" index="6" slack="0"/>
  <constraint name="c8" index="7" slack="-59"/>
  <constraint name="carbon" index="8" slack="999999958.89999998"/>
 </linearConstraints>
 <variables>
  <variable name="x_0" index="0" value="39"/>
  <variable name="x_1" index="1" value="0"/>
  <variable name="x_2" index="2" value="0"/>
  <variable name="open_0" index="3" value="1"/>
  <variable name="open_1" index="4" value="0"/>
  <variable name="open_2" index="5" value="0"/>
  <variable name="s" index="6" value="4"/>
  <variable name="k" index="7" value="2"/>
  <variable name="z" index="8" value="39"/>
 </variables>
</CPLEXSolution>
