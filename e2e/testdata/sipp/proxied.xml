<?xml version="1.0" encoding="UTF-8"?>
<!-- A short call through a proxy, from each number in the -inf file. It fails only if it is not answered:
     the BYE of a call whose server has died goes nowhere. -->
<scenario name="through a proxy">
  <send retrans="500"><![CDATA[
      INVITE urn:service:sos SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:[field0]@[local_ip]>;tag=[call_number]
      To: <urn:service:sos>
      Call-ID: [call_id]
      CSeq: 1 INVITE
      Contact: <sip:caller@[local_ip]:[local_port];transport=[transport]>
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- 1 1 IN IP4 [local_ip]
      s=-
      c=IN IP4 [media_ip]
      t=0 0
      m=audio [media_port] RTP/AVP 0
  ]]></send>
  <label id="ringing"/>
  <recv response="100" optional="true" next="ringing"/>
  <recv response="180" optional="true" next="ringing"/>
  <recv response="200" rrs="true"/>
  <send><![CDATA[
      ACK [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      [last_From:]
      [last_To:]
      Call-ID: [call_id]
      CSeq: 1 ACK
      Content-Length: 0
  ]]></send>
  <pause milliseconds="500"/>
  <send retrans="500"><![CDATA[
      BYE [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      [routes]
      Max-Forwards: 70
      From: <sip:[field0]@[local_ip]>;tag=[call_number]
      To: <urn:service:sos>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 2 BYE
      Content-Length: 0
  ]]></send>
  <!-- SIPp takes the timeout from the first of these. -->
  <recv response="481" optional="true" next="over" timeout="2000" ontimeout="over"/>
  <recv response="503" optional="true" next="over"/>
  <recv response="200"><action><log message="[field0]"/></action></recv>
  <label id="over"/>
  <nop/>
</scenario>
