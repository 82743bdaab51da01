// Spillway gives a 9-1-1 centre's dispatch system one clean record of each call.
package main

import "os"

func main() {
	os.Exit(execute(rootCommand()))
}
