"""Telling cdk-nag why a rule does not apply. An app without cdk-nag is not affected."""

from aws_cdk import Acknowledgment, Stack, Validations
from constructs import Construct


def waive(resource: Construct, rule: str, reason: str) -> None:
    Validations.of(resource).acknowledge(Acknowledgment(id=f"AwsSolutions-{rule}", reason=reason))


def waive_wildcard(policy_holder: Construct, arn: str, reason: str) -> None:
    """For this one resource of this one policy."""
    spelt = _as_nag_spells(Stack.of(policy_holder).resolve(arn))
    waive(policy_holder, f"IAM5[Resource::{spelt}]", reason)


def _as_nag_spells(value: object) -> str:
    match value:
        case {"Fn::Join": [str(glue), list(parts)]}:
            return glue.join(map(_as_nag_spells, parts))
        case {"Ref": name}:
            return f"<{name}>"
        case {"Fn::ImportValue": name}:
            return str(name)
    return str(value)
