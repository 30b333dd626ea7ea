import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { bytes, counted } from '../text/format';
import { Icon } from './icon';

interface DropZoneProps {
  label: string;
  hint: string;
  files: File[];
  onChange: (files: File[]) => void;
}

export function DropZone({ label, hint, files, onChange }: DropZoneProps): VNode {
  const [over, setOver] = useState(false);
  function hover(event: DragEvent): void {
    event.preventDefault();
    setOver(event.type === 'dragover');
  }
  function take(chosen: FileList | null | undefined): void {
    if (chosen?.length) onChange([...chosen]);
  }
  function drop(event: DragEvent): void {
    hover(event);
    take(event.dataTransfer?.files);
  }
  const size = bytes(files.reduce((sum, file) => sum + file.size, 0));
  const chosen = files.length === 1 ? files[0].name : counted(files.length, 'file');
  return (
    <label class={over ? 'drop over' : 'drop'} onDragOver={hover} onDragLeave={hover} onDrop={drop}>
      <input
        class="unseen"
        type="file"
        multiple
        aria-label={label}
        onChange={({ currentTarget }) => {
          take(currentTarget.files);
          // So that the same file can be chosen again once it has been mended.
          currentTarget.value = '';
        }}
      />
      <Icon name={files.length > 0 ? 'check' : 'upload'} />
      <strong>{files.length > 0 ? chosen : label}</strong>
      <span class="muted small">{files.length > 0 ? `${size} · choose again to replace` : hint}</span>
    </label>
  );
}
