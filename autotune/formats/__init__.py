"""Reading and writing. One way through: bytes (`source`), `cells`, columns and then items (`tables`)."""
