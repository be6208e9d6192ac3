package counter

import "testing"

func TestLostUpdate(t *testing.T) {
	var c Counter
	done := make(chan bool)
	for i := 0; i < 2; i++ {
		go func() {
			c.Add()
			done <- true
		}()
	}
	<-done
	<-done
	if got := c.Value(); got != 2 {
		t.Errorf("got %d, want 2", got)
	}
}
