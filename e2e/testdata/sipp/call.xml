{{template "begin"}}
  <!-- A caller who hangs up on cue. -->
  {{template "connect" .}}
  {{template "hang up"}}
{{template "end"}}
