"""The verdict on a certificate: whether its multipliers prove its claim for the instance at hand."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from flowgap.certificates.document import FORMAT_VERSION, as_claim, as_text
from flowgap.certificates.kinds import rules_of
from flowgap.certificates.making import certificate_of
from flowgap.certificates.schema import Certificate, fields_of
from flowgap.core.answers.bound import Bound
from flowgap.core.answers.verdict import Verdict
from flowgap.core.errors import InputError, unknown
from flowgap.core.objectives.objective import Objective
from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.shops import BLOCKING, SHOPS
from flowgap.core.rules.registry import RULES
from flowgap.instances.json_files import parse, validate
from flowgap.instances.sheets.context import Context
from flowgap.instances.sizes.files import require_within_limits
from flowgap.instances.text import decode, read_bytes
from flowgap.referee import claim
from flowgap.referee.given import UnprovedError
from flowgap.referee.shop import Shop


def check_certificate(instance: Instance, given: Any, asked: Mapping[str, Any]) -> Verdict:
    """`asked` has the shop, objective and lambda_ that take the place of the certificate's own, or None."""
    certificate = _read(given)
    goal = {key: getattr(certificate, key) if value is None else value for key, value in asked.items()}
    objective = Objective.named(goal["objective"], goal["lambda_"])
    if goal["shop"] not in (*SHOPS, BLOCKING):
        raise unknown("shop", goal["shop"], (*SHOPS, BLOCKING))
    verdict = _judged(instance, certificate, goal, objective)
    return replace(verdict, shop=goal["shop"])  # a claim about the blocking shop must not pass for one about the plain


def _judged(instance: Instance, certificate: Certificate, goal: Mapping[str, Any], objective: Objective) -> Verdict:
    try:
        problem = Problem.of(instance, **goal)
    except InputError as error:  # the instance cannot be a shop of that kind
        return _verdict(Problem(instance, goal["shop"], objective), certificate, None, str(error))
    try:
        shop, parts = Shop(problem.instance, problem.shop), fields_of(certificate.parts)
        proved = claim.of_parts(shop, rules_of(problem), dict(objective.factors), parts)
    except UnprovedError as error:
        return _verdict(problem, certificate, None, str(error))
    fault = f"The certificate claims {certificate.bound}, but for this instance it proves only {as_claim(proved)}."
    return _verdict(problem, certificate, proved, fault * (Fraction(str(certificate.bound)) > proved))


def _verdict(problem: Problem, certificate: Certificate, proved: Fraction | None, fault: str) -> Verdict:
    if fault and (
        missing := [rule for rule in certificate.rules if rule in RULES and RULES[rule] not in problem.rules]
    ):
        fault += f" It was made for a shop with these rules: {', '.join(RULES[rule].label for rule in missing)}."
        fault += " If an option such as --buffer gave a rule, give it again."
    return Verdict(
        **problem.description(),
        value=None,
        schedule=None,
        conflicts=(fault,) if fault else (),
        bound=certificate.bound,
        proved=None if proved is None else as_claim(proved),
    )


def _read(given: Any) -> Certificate:
    if isinstance(given, Mapping):
        content, place = dict(given), "The certificate"
    elif isinstance(given, Bound):
        content, place = parse(Path(), as_text(certificate_of(given))), "The certificate"
    else:
        require_within_limits(path := Path(given), data := read_bytes(path), Context(), is_plan=True)
        content, place = parse(path, decode(path, data)), str(path)
    if isinstance(content, dict) and "format" not in content and "parts" not in content:
        raise InputError(f"{place} has a bound, but neither a plan nor a proof. Save a proof with bound --output.")
    return validate(Certificate, content, place, FORMAT_VERSION)
