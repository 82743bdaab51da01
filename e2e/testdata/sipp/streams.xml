{{template "begin"}}
  <!-- Each stream that is offered must be answered in its place, and all but the audio with port 0 (RFC 3264, 6). -->
  {{template "invite" .}}
  <recv response="180" optional="true"/>
  <recv response="200" rrs="true"><action>
    <ereg regexp="m=audio [1-9].*m=video 0 RTP/AVP.*m=image 0 udptl t38" search_in="body" check_it="true" assign_to="found"/>
  </action></recv>
  {{template "ack" 1}}
  {{template "speak" .}}
  {{template "hang up"}}
{{template "end"}}
