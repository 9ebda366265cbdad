import type { PromptConfig } from 'openapi-mcp';

interface Form {
  name: string;
  description: string;
  theme: string;
  /** The first gives the title, and each of the others a section. */
  required: [string, ...string[]];
  optional?: string[];
}

const FORMS: Form[] = [
  {
    name: 'create_decision_notification',
    description: 'Record an architecture decision.',
    theme: 'architecture-decision',
    required: ['decision_title', 'context', 'decision'],
    optional: ['consequences', 'next_steps'],
  },
  {
    name: 'send_alert',
    description: 'Alert the team to a problem.',
    theme: 'alert',
    required: ['alert_title', 'severity', 'impact', 'action_required'],
  },
  {
    name: 'start_discussion',
    description: 'Put a question to the team.',
    theme: 'discussion',
    required: ['topic', 'question', 'context'],
    optional: ['options'],
  },
  {
    name: 'sync_memory',
    description: 'Share what came out of a conversation with an AI.',
    theme: 'state-update',
    required: ['insight_title', 'source_ai', 'conversation_summary', 'key_points', 'impact'],
  },
  {
    name: 'milestone_update',
    description: 'Report a milestone.',
    theme: 'state-update',
    required: ['milestone_name', 'achievements', 'next_focus'],
    optional: ['metrics'],
  },
];

export const notifyPrompts = FORMS.map(
  ({ name, description, theme, required, optional = [] }): PromptConfig => {
    const [title, ...sections] = [...required, ...optional];
    return {
      name,
      title: headingOf(name),
      description,
      arguments: [title, ...sections].map((field) => ({
        name: field,
        description: headingOf(field),
        required: required.includes(field),
      })),
      handler(args) {
        const task =
          'Publish the notification below with publish_notification, in the channel that suits it best ' +
          `(see list_channels), with theme "${theme}", format "markdown" and a fitting priority.`;
        const body = sections
          .filter((field) => args[field])
          .map((field) => `## ${headingOf(field)}\n\n${args[field]}`);
        return [{ role: 'user', content: [task, `# ${args[title]}`, ...body].join('\n\n') }];
      },
    };
  },
);

function headingOf(field: string): string {
  return field.replaceAll('_', ' ').replace(/^\w|\bai\b/g, (letters) => letters.toUpperCase());
}
