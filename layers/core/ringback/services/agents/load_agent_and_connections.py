"""Finds the agent and connections that a campaign names."""

from ringback.domain.agents.agent import Agent
from ringback.domain.campaigns.agent_and_connections import AgentAndConnections
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.connections.connection import Connection
from ringback.services.basics.runtime import Runtime


def load_agent_and_connections(rt: Runtime, campaign: Campaign) -> AgentAndConnections:
    workspace, settings = campaign.workspace, campaign.settings
    agent_key = Agent.key_for(workspace, settings.agent_id or "")
    connection_keys = [Connection.key_for(workspace, share.connection_id) for share in settings.connections]
    found = rt.store.get_many([agent_key, *connection_keys])
    return AgentAndConnections(
        campaign=campaign,
        agent=at_version(rt, found.get(agent_key), settings.agent_version),
        connections={connection.connection_id: connection for connection in found.all(Connection)},
        hosts_agents=lambda carrier: rt.carriers.traits(carrier).hosts_agents,
        runs_assistants=lambda carrier: rt.carriers.traits(carrier).runs_assistants,
        runs_markup=lambda carrier: rt.carriers.traits(carrier).runs_markup,
    )


def at_version(rt: Runtime, latest: Agent | None, version: int | None) -> Agent | None:
    if latest is None or version in (None, latest.version):
        return latest
    if version and version < latest.version:
        return rt.recent(Agent.key_for(latest.workspace, latest.agent_id, version))
    return None
