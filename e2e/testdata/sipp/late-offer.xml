{{template "begin"}}
  <!-- The 200 makes the offer, and the ACK answers it (RFC 3261, 13.2.1). -->
  <send retrans="500"><![CDATA[
      {{template "opening" .}}
      Content-Length: 0
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="180" optional="true"/>
  <recv response="200" rrs="true"><action>
    <ereg regexp="m=audio [1-9][0-9]* RTP/AVP 0 8" search_in="body" check_it="true" assign_to="found"/>
  </action></recv>
  <send><![CDATA[
      {{template "head" "ACK"}}
      CSeq: 1 ACK
      {{template "session" .}}
  ]]></send>
  {{template "speak" .}}
  {{template "hang up"}}
{{template "end"}}
