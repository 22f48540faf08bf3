"""Text in and out: decoding what people save, and showing it safely."""
