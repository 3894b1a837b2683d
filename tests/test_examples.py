"""The example of a learnt policy."""

import re

import numpy as np

from examples import train_policy


def test_a_few_steps_of_training(capsys):
    train_policy.main(["--steps", "2", "--test-lines", "16"])
    means = re.findall(r"^(?:policy|best).*: ([\d.]+)$", capsys.readouterr().out, re.MULTILINE)
    policy, best_rule, best_of_all = map(float, means)
    assert 5 < best_of_all <= best_rule < 20 and abs(policy - best_rule) < 2


def test_the_report_says_when_the_policy_does_not_win(capsys):
    rules = np.array([[5.0, 7], [6, 5], [5, 7], [6, 7]])
    train_policy.report(np.array([6.0, 7, 6, 8]), rules)
    wanted = "difference +1.2500, paired standard error 0.2500: the policy loses"
    assert wanted in capsys.readouterr().out
