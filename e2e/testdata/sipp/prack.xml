{{template "begin"}}
  <!-- A reliable 180 (RFC 3262). The desk is to answer once it has been acknowledged. -->
  {{template "invite" .}}
  <recv response="180" rrs="true"><action>
    <ereg regexp="100rel" search_in="hdr" header="Require:" check_it="true" assign_to="found"/>
    <ereg regexp="[0-9]+" search_in="hdr" header="RSeq:" check_it="true" assign_to="rseq"/>
  </action></recv>
  <send retrans="500"><![CDATA[
      {{template "head" "PRACK"}}
      CSeq: 2 PRACK
      RAck: [$rseq] 1 INVITE
      Content-Length: 0
  ]]></send>
  <recv response="200"><action>
    <ereg regexp="2 PRACK" search_in="hdr" header="CSeq:" check_it="true" assign_to="found"/>
    <log message="acknowledged"/>
  </action></recv>
  <recv response="200" rrs="true"/>
  {{template "ack" 1}}
  {{template "speak" .}}
  {{template "hang up"}}
{{template "end"}}
