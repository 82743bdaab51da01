{{template "begin"}}
  <!-- The network takes the call to another centre, and says on cue that it has answered (RFC 3515). -->
  {{template "connect" .}}
  <recv request="REFER"><action>
    <ereg regexp="^ *.sip:psap@county.example.$" search_in="hdr" header="Refer-To:" check_it="true" assign_to="found"/>
  </action></recv>
  <send><![CDATA[
      {{template "reply" "202 Accepted"}}
      Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
      {{template "head" "NOTIFY"}}
      CSeq: 2 NOTIFY
      Event: refer
      Subscription-State: active;expires=60
      Content-Type: message/sipfrag
      Content-Length: [len]

      SIP/2.0 100 Trying
  ]]></send>
  <recv response="200"/>
  {{template "pause"}}
  <send retrans="500"><![CDATA[
      {{template "head" "NOTIFY"}}
      CSeq: 3 NOTIFY
      Event: refer
      Subscription-State: terminated;reason=noresource
      Content-Type: message/sipfrag
      Content-Length: [len]

      SIP/2.0 200 OK
  ]]></send>
  <recv response="200"/>
  <recv request="BYE"/>
  {{template "ok"}}
{{template "end"}}
