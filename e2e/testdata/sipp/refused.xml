{{template "begin"}}
  <!-- A call that must be refused, without having been told that it rings. -->
  {{template "invite" .}}
  <recv response="503"/>
  <send><![CDATA[
      {{template "closing" "ACK"}}
  ]]></send>
{{template "end"}}
