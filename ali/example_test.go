package ali_test

import (
	"fmt"

	"spillway/ali"
)

// A spill goes from the equipment's end of a link to the dispatch system's.
func Example() {
	screen := ali.LayoutNamed("30w").Write(ali.Spill{
		Class: "RESD", Callback: "3035550175",
		Address: ali.Address{HouseNumber: "12", Street: "W LARKSPUR LN", Community: "NORTHFIELD", State: "CO"},
	})
	line := ali.Frame{Type: '1', Position: "03", Text: screen}.Append(nil)

	var receiver ali.Receiver
	reader := ali.NewReader(ali.Layouts()...)
	frames, reply := receiver.Receive(line, 0)
	for _, frame := range frames {
		if frame.IsSpill() {
			spill := reader.Read(frame)
			fmt.Println(frame.Position, spill.Service, spill.Callback, spill.Address.HouseNumber, spill.Address.Street)
		}
	}
	fmt.Printf("reply: % X\n", reply)
	// Output:
	// 03 wireline 3035550175 12 W LARKSPUR LN
	// reply: 06
}
