"""What commands print, draw and export."""
