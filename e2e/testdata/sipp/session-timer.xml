{{template "begin"}}
  <!-- Spillway is made the refresher, and then the network takes that over by re-INVITE (RFC 4028). -->
  {{template "invite" .}}
  <recv response="180" optional="true"/>
  <recv response="200" rrs="true"><action>
    <ereg regexp="^ *2;refresher=uas" search_in="hdr" header="Session-Expires:" check_it="true" assign_to="found"/>
  </action></recv>
  {{template "ack" 1}}
  {{template "speak" .}}
  <recv request="UPDATE"><action>
    <ereg regexp="^ *2;refresher=uac" search_in="hdr" header="Session-Expires:" check_it="true" assign_to="found"/>
  </action></recv>
  <send><![CDATA[
      {{template "reply" "200 OK"}}
      [last_Session-Expires:]
      Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
      {{template "head" "INVITE"}}
      CSeq: 2 INVITE
      Supported: timer
      Session-Expires: 1800;refresher=uac
      {{template "session" .}}
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="200"><action>
    <ereg regexp="^ *1800;refresher=uac" search_in="hdr" header="Session-Expires:" check_it="true" assign_to="found"/>
    <ereg regexp="timer" search_in="hdr" header="Require:" check_it="true" assign_to="found"/>
  </action></recv>
  {{template "ack" 2}}
  {{template "hang up"}}
{{template "end"}}
