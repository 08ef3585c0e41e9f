package world

// EndDoorway marks the end of the doorway of the goroutine's operation.
func (g *G) EndDoorway() { g.thread.EndDoorway() }
