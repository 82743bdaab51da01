{{template "begin"}}
  <!-- SIPp is also the two proxies. The 200 gives their routes back in order, and the BYE follows them. -->
  {{template "invite" .}}
  <recv response="180" optional="true"/>
  <recv response="200" rrs="true"><action>
    <ereg regexp="Record-Route: .sip:near@.*sip:far@" search_in="msg" check_it="true" assign_to="found"/>
  </action></recv>
  {{template "ack" 1}}
  {{template "speak" .}}
  <recv request="BYE"><action>
    <ereg regexp="^BYE sip:caller@.*Route: .sip:near@.*sip:far@" search_in="msg" check_it="true" assign_to="found"/>
  </action></recv>
  {{template "ok"}}
{{template "end"}}
