"""Result tables in; summaries and figures out."""
