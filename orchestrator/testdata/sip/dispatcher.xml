<?xml version="1.0" encoding="UTF-8"?>
<!-- For examples/services/outside-client.hcl: sipp -sf dispatcher.xml -m 1 -i 127.0.0.1 127.0.0.1:5060 -->
<scenario name="dispatcher">
  <!-- A wrong password is refused, and the right one accepted. -->
  <send retrans="500"><![CDATA[
    REGISTER sip:80000000001@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:80000000001@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 1 REGISTER
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    Expires: 60
    Content-Length: [len]

  ]]></send>
  <recv response="401" auth="true"/>
  <send retrans="500"><![CDATA[
    REGISTER sip:80000000001@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:80000000001@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 2 REGISTER
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    [authentication username=80000000001 password=guess]
    Expires: 60
    Content-Length: [len]

  ]]></send>
  <recv response="403"/>
  <send retrans="500"><![CDATA[
    REGISTER sip:80000000001@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:80000000001@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 3 REGISTER
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    Expires: 60
    Content-Length: [len]

  ]]></send>
  <recv response="401" auth="true"/>
  <send retrans="500"><![CDATA[
    REGISTER sip:80000000001@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:80000000001@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 4 REGISTER
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    [authentication username=80000000001 password=trunklab]
    Expires: 60
    Content-Length: [len]

  ]]></send>
  <recv response="200"/>

  <!-- A private call, in the fastest AMR mode that both ends have. -->
  <send retrans="500"><![CDATA[
    INVITE sip:70000000001@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:70000000001@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 5 INVITE
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=- 1 1 IN IP4 127.0.0.1
    s=-
    c=IN IP4 127.0.0.1
    t=0 0
    m=audio [media_port] RTP/AVP 0 101
    a=rtpmap:0 PCMU/8000
    a=rtpmap:101 AMR/8000
    a=fmtp:101 octet-align=1; mode-set=0,4
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="180"/>
  <recv response="200"><action>
    <ereg regexp="a=fmtp:101 octet-align=1;mode-set=4" search_in="msg" check_it="true" assign_to="seen"/>
    <ereg regexp="tag=([0-9a-f]+)" search_in="hdr" header="To:" check_it="true" assign_to="seen,tag"/>
  </action></recv>
  <send><![CDATA[
    ACK sip:70000000001@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:70000000001@[remote_ip]>;tag=[$tag]
    Call-ID: [call_id]
    CSeq: 5 ACK
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    Content-Length: [len]

  ]]></send>
  <send retrans="500"><![CDATA[
    BYE sip:70000000001@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:70000000001@[remote_ip]>;tag=[$tag]
    Call-ID: [call_id]
    CSeq: 6 BYE
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    Content-Length: [len]

  ]]></send>
  <recv response="200"/>

  <!-- A group call, and its floor. -->
  <send retrans="500"><![CDATA[
    INVITE sip:90000000001@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:90000000001@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 7 INVITE
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=- 1 1 IN IP4 127.0.0.1
    s=-
    c=IN IP4 127.0.0.1
    t=0 0
    m=audio [media_port] RTP/AVP 0 101
    a=rtpmap:0 PCMU/8000
    a=rtpmap:101 AMR/8000
    a=fmtp:101 octet-align=1; mode-set=0,4
  ]]></send>
  <recv response="200"><action>
    <ereg regexp="tag=([0-9a-f]+)" search_in="hdr" header="To:" check_it="true" assign_to="seen,tag"/>
  </action></recv>
  <send><![CDATA[
    ACK sip:90000000001@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:90000000001@[remote_ip]>;tag=[$tag]
    Call-ID: [call_id]
    CSeq: 7 ACK
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    Content-Length: [len]

  ]]></send>
  <send retrans="500"><![CDATA[
    INFO sip:90000000001@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:90000000001@[remote_ip]>;tag=[$tag]
    Call-ID: [call_id]
    CSeq: 8 INFO
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    Trunk-Floor: request
    Content-Length: [len]

  ]]></send>
  <recv response="200"/>
  <recv request="INFO"><action>
    <ereg regexp="Trunk-Floor: granted" search_in="msg" check_it="true" assign_to="seen"/>
  </action></recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
  <recv request="INFO"><action>
    <ereg regexp="Trunk-Talker: 80000000001" search_in="msg" check_it="true" assign_to="seen"/>
  </action></recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
  <send retrans="500"><![CDATA[
    INFO sip:90000000001@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:90000000001@[remote_ip]>;tag=[$tag]
    Call-ID: [call_id]
    CSeq: 9 INFO
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    Trunk-Floor: release
    Content-Length: [len]

  ]]></send>
  <recv response="200"/>
  <recv request="INFO"><action>
    <ereg regexp="Trunk-Floor: idle" search_in="msg" check_it="true" assign_to="seen"/>
  </action></recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
  <send retrans="500"><![CDATA[
    BYE sip:90000000001@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:90000000001@[remote_ip]>;tag=[$tag]
    Call-ID: [call_id]
    CSeq: 10 BYE
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    Content-Length: [len]

  ]]></send>
  <recv response="200"/>

  <!-- A text, and an order whose effect a subscription shows. -->
  <send retrans="500"><![CDATA[
    MESSAGE sip:70000000001@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:70000000001@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 11 MESSAGE
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    Content-Type: text/plain
    Content-Length: [len]

    From sipp
  ]]></send>
  <recv response="202"/>
  <send retrans="500"><![CDATA[
    MESSAGE sip:123@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:123@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 12 MESSAGE
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    Trunk-Command: stun
    Content-Length: [len]

  ]]></send>
  <recv response="404"><action>
    <ereg regexp="Trunk-Cause: unknown_number" search_in="msg" check_it="true" assign_to="seen"/>
  </action></recv>
  <send retrans="500"><![CDATA[
    SUBSCRIBE sip:70000000002@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:70000000002@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 13 SUBSCRIBE
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    Event: trunk-registration
    Expires: 60
    Content-Length: [len]

  ]]></send>
  <recv response="200"><action>
    <ereg regexp="tag=([0-9a-f]+)" search_in="hdr" header="To:" check_it="true" assign_to="seen,tag"/>
  </action></recv>
  <recv request="NOTIFY"><action>
    <ereg regexp="70000000002 registered" search_in="msg" check_it="true" assign_to="seen"/>
  </action></recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
  <send retrans="500"><![CDATA[
    MESSAGE sip:70000000002@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:70000000002@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 14 MESSAGE
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    Trunk-Command: stun
    Content-Length: [len]

  ]]></send>
  <recv response="202"/>
  <recv request="NOTIFY"><action>
    <ereg regexp="70000000002 stunned" search_in="msg" check_it="true" assign_to="seen"/>
  </action></recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
  <send retrans="500"><![CDATA[
    SUBSCRIBE sip:70000000002@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:80000000001@[remote_ip]>;tag=sipp
    To: <sip:70000000002@[remote_ip]>;tag=[$tag]
    Call-ID: [call_id]
    CSeq: 15 SUBSCRIBE
    Contact: <sip:80000000001@[local_ip]:[local_port]>
    Event: trunk-registration
    Expires: 0
    Content-Length: [len]

  ]]></send>
  <recv response="200"/>
  <recv request="NOTIFY"><action>
    <ereg regexp="Subscription-State: terminated" search_in="msg" check_it="true" assign_to="seen"/>
  </action></recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
  <Reference variables="seen"/>
</scenario>
