{{template "begin"}}
  <!-- The 200 must acknowledge the crash data (RFC 8148). -->
  {{template "invite" .}}
  <recv response="180" optional="true"/>
  <recv response="200" rrs="true"><action>
    <ereg regexp="ack [^>]*ref=.crash@car.example" search_in="body" check_it="true" assign_to="found"/>
  </action></recv>
  {{template "ack" 1}}
  <!-- SIPp finds no SDP in a body of several parts, so it asks again to learn where its audio goes. -->
  <send retrans="500"><![CDATA[
      {{template "head" "UPDATE"}}
      CSeq: 2 UPDATE
      {{template "session" .}}
  ]]></send>
  <recv response="200"/>
  {{template "speak" .}}
  {{template "hang up"}}
{{template "end"}}
