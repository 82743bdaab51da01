{{template "begin"}}
  <!-- A caller who gives up on cue. -->
  {{template "invite" .}}
  <recv response="180"/>
  {{template "pause"}}
  <send retrans="500"><![CDATA[
      {{template "closing" "CANCEL"}}
  ]]></send>
  <recv response="200"/>
  <recv response="487"/>
  <send><![CDATA[
      {{template "closing" "ACK"}}
  ]]></send>
{{template "end"}}
