"""Operations on a plan that exists: revise, substitute, score, compare and explain."""
