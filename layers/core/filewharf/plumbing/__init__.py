"""What every function shares: its declaration, parsing, authentication, logging and errors."""
