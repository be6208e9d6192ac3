package command

import "context"

// Show is "foxgo instrument --show".
func Show(ctx context.Context, r *Request) error {
	s, err := r.settings()
	if err != nil {
		return err
	}
	overlay, err := r.overlay(ctx, s)
	if err != nil {
		return err
	}
	return overlay.Show(r.Stdout)
}
