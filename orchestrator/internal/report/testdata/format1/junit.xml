<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="3" failures="1" errors="1">
  <testsuite name="sample" tests="2" failures="1" errors="0">
    <testcase name="talk" classname="sample" time="2.000">
      <failure message="太慢 �">sample.hcl:24: at 2s: kpi.floor_grant_ms.max &lt;= 180&#xA;  太慢 �&#xA;  no samples&#xA;  kpi.floor_grant_ms.max = null&#xA;</failure>
      <system-out>a note</system-out>
    </testcase>
    <testcase name="quiet" classname="sample" time="1.000"></testcase>
  </testsuite>
  <testsuite name="other" tests="1" failures="0" errors="1">
    <testcase name="broken" classname="other" time="0.000">
      <error message="the lab could not run"></error>
    </testcase>
  </testsuite>
</testsuites>
