{{template "begin"}}
  <!-- A caller who stays until the centre hangs up. -->
  {{template "connect" .}}
  <recv request="BYE"/>
  {{template "ok"}}
{{template "end"}}
