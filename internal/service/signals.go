package service

import (
	"os"
	"os/signal"
	"syscall"
)

// signalled gives the orders that signals stand for, from now until the process ends. Each Ctrl-C or
// SIGTERM is more urgent than the last: drain if there is to be one, stop, and then die.
func (j Job) signalled(others map[os.Signal]order) <-chan order {
	ends, signals, orders := make(chan os.Signal, 2), make(chan os.Signal, 8), make(chan order, 8)
	signal.Notify(ends, os.Interrupt, syscall.SIGTERM)
	for s := range others {
		signal.Notify(signals, s)
	}
	go func() {
		for s := range signals {
			orders <- others[s]
		}
	}()
	go func() {
		if j.Drain > 0 {
			<-ends
			orders <- stop
		}
		<-ends
		signal.Stop(ends)
		orders <- halt
	}()
	return orders
}
