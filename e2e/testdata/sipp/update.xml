{{template "begin"}}
  <!-- On cue, an UPDATE offers the session again (RFC 3311), and a second brings a new location (RFC 6442). -->
  {{template "connect" .}}
  {{template "pause"}}
  <send retrans="500"><![CDATA[
      {{template "head" "UPDATE"}}
      CSeq: 2 UPDATE
      {{template "session" .}}
  ]]></send>
  <recv response="200"><action>
    <ereg regexp="m=audio [1-9][0-9]* RTP/AVP {{.Law.PayloadType}}" search_in="body" check_it="true" assign_to="found"/>
  </action></recv>
  <send retrans="500"><![CDATA[
      {{template "head" "UPDATE"}}
      CSeq: 3 UPDATE
      Geolocation: <cid:moved@network.example>
      Content-Type: application/pidf+xml
      Content-ID: <moved@network.example>
      Content-Length: [len]

      {{.Moved.Content}}
  ]]></send>
  <recv response="200"/>
  {{template "hang up"}}
{{template "end"}}
