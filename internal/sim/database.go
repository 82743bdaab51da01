package sim

import (
	"bufio"
	"net"

	"spillway/ali"
)

// ServeALI is an ALI database at the far end of a link, in layout 30w. It returns when the link fails or is closed.
func ServeALI(link net.Conn, find func(number string) (ali.Spill, bool)) error {
	const queryLength = 16
	layout, queries := ali.LayoutNamed("30w"), bufio.NewReader(link)
	for {
		query, err := queries.ReadString('\r')
		if err != nil {
			return err
		}
		if len(query) < queryLength {
			continue
		}
		query = query[len(query)-queryLength:]
		number := query[:10]
		answer := ali.Frame{Type: ali.TypeNotFound, Position: query[10:12], Text: number[:3] + "-" + number[3:6] + "-" + number[6:] + " NO RECORD FOUND"}
		if spill, found := find(number); found {
			answer.Type, answer.Text = '1', layout.Write(spill)
		}
		frame := answer.Append(nil)
		if _, err := link.Write(frame[:len(frame)-1]); err != nil { // a database sends no BCC
			return err
		}
	}
}
