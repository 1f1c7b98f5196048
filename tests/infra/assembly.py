"""A synthesised app, read back from its folder."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path


@dataclass
class Assembly:
    folder: Path

    @cached_property
    def templates(self):
        return {p: json.loads(p.read_text()) for p in sorted(self.folder.glob("*.template.json"))}

    def stack(self, name):
        (path,) = self.folder.glob(f"Filewharf{name}{'[0-9A-F]' * 8}*.template.json")
        return self.templates[path]

    def resources(self, kind):
        return [
            r for t in self.templates.values() for r in t["Resources"].values() if r["Type"] == kind
        ]

    def all(self, kind):
        return [resource.get("Properties", {}) for resource in self.resources(kind)]

    def one(self, kind):
        (properties,) = self.all(kind)
        return properties

    @cached_property
    def functions(self):
        """By declared name."""
        return {
            function.name: function
            for template in self.templates.values()
            for resource in template["Resources"].values()
            if resource["Type"] == "AWS::Lambda::Function"
            if (function := Deployed(resource["Properties"], template["Resources"])).is_ours
        }

    def asset(self, key):
        return self.folder / f"asset.{key.removesuffix('.zip')}"

    def layer(self, name):
        resources = self.stack("Service")["Resources"]
        (layer,) = (r for logical_id, r in resources.items() if logical_id.startswith(name))
        return self.asset(layer["Properties"]["Content"]["S3Key"])

    def findings(self):
        """Of cdk-nag, and of CDK's own checks."""
        path = self.folder / "validation-report.json"
        reports = json.loads(path.read_text())["pluginReports"] if path.exists() else []
        return [violation for report in reports for violation in report["violations"]]


@dataclass
class Deployed:
    properties: dict
    siblings: dict

    @property
    def is_ours(self):
        return self.properties["Handler"].startswith("filewharf_functions.")

    @property
    def name(self):
        return ".".join(self.properties["Handler"].split(".")[1:-1])

    @property
    def variables(self):
        return {k: text(v) for k, v in self.properties["Environment"]["Variables"].items()}

    @property
    def role(self):
        return self.siblings[self.properties["Role"]["Fn::GetAtt"][0]]["Properties"]

    @property
    def grants(self):
        """Each action with each of its resources, and the condition on them."""
        (policy,) = self.role["Policies"]
        return [
            (action, text(resource), statement.get("Condition"))
            for statement in policy["PolicyDocument"]["Statement"]
            for action in listed(statement["Action"])
            for resource in listed(statement["Resource"])
        ]


def listed(value):
    return value if isinstance(value, list) else [value]


def text(value):
    """A template's value as one string, with references in angle brackets."""
    match value:
        case {"Fn::Join": [glue, parts]}:
            return glue.join(map(text, parts))
        case {"Ref": name} | {"Fn::ImportValue": name}:
            return f"<{name}>"
        case {"Fn::GetAtt": names}:
            return f"<{'.'.join(names)}>"
    return value if isinstance(value, str) else json.dumps(value)
